using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Audio.Singles;

/// <summary>The matrices of a rotation that keeps changing, in single precision and in storage that is made once.</summary>
internal sealed class MovingRotation
{
    private static readonly GrowingTable<double[]> Swaps = new(degree => AxisSwap.Of(degree).ToMatrix().Data);

    private readonly RotationSteps steps;
    private readonly MatrixView<float>[] blocks;
    private readonly double[] scratch, precise;

    /// <summary>
    /// For degrees up to <paramref name="order"/>, of which only the columns of |m| ≤ <paramref name="reach"/> are wanted.
    /// </summary>
    public MovingRotation(int order, int reach)
    {
        steps = new(order);
        blocks = [.. Enumerable.Range(0, order + 1).Select(n => new MatrixView<float>(2 * n + 1, 2 * Math.Min(n, reach) + 1))];
        (scratch, precise) = (new double[blocks[^1].Data.Length], new double[blocks[^1].Data.Length]);
        TurnTo(Orientation.Identity, order);
    }

    /// <summary>The matrix of one degree, or its middle columns.</summary>
    public MatrixView<float> this[int degree] => blocks[degree];

    /// <summary>Makes the matrices up to an order. It does not allocate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TurnTo(Orientation orientation, int order)
    {
        steps.Aim(orientation);
        for (int n = 0; n <= order; n++)
        {
            var (block, size) = (blocks[n], 2 * n + 1);
            steps.Fill(new(Swaps[n], size, size), new(scratch, size, block.Columns), new(precise, size, block.Columns));
            for (int index = 0; index < block.Data.Length; index++)
            {
                block.Data[index] = SingleProduct.Flushed(precise[index]);
            }
        }
    }
}
