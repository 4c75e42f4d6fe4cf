using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Audio.Filters;

/// <summary>The value at one bin, as a weighted sum over a run of nodes.</summary>
/// <param name="First">The first node.</param>
/// <param name="Weights">One for each node.</param>
internal readonly record struct Stencil(int First, double[] Weights)
{
    /// <summary>Sums the values that <paramref name="atNode"/> finds in some data.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply<TData>(TData data, Func<TData, int, Span<Complex>> atNode, Span<Complex> values)
    {
        var sum = MemoryMarshal.Cast<Complex, double>(values);
        TensorPrimitives.Multiply(MemoryMarshal.Cast<Complex, double>(atNode(data, First)), Weights[0], sum);
        for (int point = 1; point < Weights.Length; point++)
        {
            TensorPrimitives.MultiplyAdd(MemoryMarshal.Cast<Complex, double>(atNode(data, First + point)), Weights[point], sum, sum);
        }
    }
}
