using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Separating;

/// <summary>
/// Small vectors and matrices with a bin in each lane, so that one line of algebra serves a tile. Matrices are stored by rows.
/// </summary>
internal static class LaneAlgebra
{
    /// <summary>Rounding can leave a pivot at nothing where two rows are alike. It is held to this part of its diagonal entry.</summary>
    private const float LeastPivot = 1e-4f;

    /// <summary>Σ aᵢ bᵢ, with no conjugate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Dot(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> b)
    {
        Vector<float> reals = default, imaginaries = default, mixed = default, crossed = default;
        b = b[..a.Length];
        for (int index = 0; index < a.Length; index++)
        {
            reals = Vector.MultiplyAddEstimate(a[index].Real, b[index].Real, reals);
            imaginaries = Vector.MultiplyAddEstimate(a[index].Imaginary, b[index].Imaginary, imaginaries);
            mixed = Vector.MultiplyAddEstimate(a[index].Real, b[index].Imaginary, mixed);
            crossed = Vector.MultiplyAddEstimate(a[index].Imaginary, b[index].Real, crossed);
        }

        return new(reals - imaginaries, mixed + crossed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Lanes factor, ReadOnlySpan<Lanes> source, Span<Lanes> target)
    {
        target = target[..source.Length];
        for (int index = 0; index < source.Length; index++)
        {
            target[index] = target[index].Plus(factor, source[index]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Lanes> Row(this Lanes[] matrix, int row, int size) => matrix.AsSpan(row * size, size);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale(Span<Lanes> values, Vector<float> factor)
    {
        foreach (ref var value in values)
        {
            value *= factor;
        }
    }

    /// <summary>
    /// Solves (M + shift I) x = b in place by Cholesky's method, from the lower triangle of a Hermitian M. Unlike an inverse, that stays
    /// accurate in single precision where M is nearly singular.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolvePositive(Lanes[] lower, Vector<float> shift, Span<Lanes> sides)
    {
        int size = sides.Length;
        using var scratch = new Dense.Scratch<Lanes>(size, size + 1);
        Span<Lanes> row = scratch.Matrix.Column(size);
        Span<Vector<float>> scales = stackalloc Vector<float>[size];

        // Each column of the scratch keeps the conjugate of a row of the factor.
        for (int index = 0; index < size; index++)
        {
            for (int other = 0; other < index; other++)
            {
                row[other] = (lower[index * size + other] - Dot(row[..other], scratch.Matrix.Column(other))) * scales[other];
                scratch.Matrix[other, index] = row[other].Conjugate;
            }

            var pivot = (lower[index * size + index] - Dot(row[..index], scratch.Matrix.Column(index))).Real + shift;
            scales[index] = Vector<float>.One / Vector.SquareRoot(Vector.MaxNative(pivot, shift));
            sides[index] = (sides[index] - Dot(row[..index], sides)) * scales[index];
        }

        for (int index = size - 1; index >= 0; index--)
        {
            sides[index] *= scales[index];
            AddScaled(sides[index] * -1, scratch.Matrix.Column(index)[..index], sides);
        }
    }

    /// <summary>Inverts a Hermitian positive definite matrix plus a real diagonal in place, by Gauss–Jordan elimination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Invert(Lanes[] matrix, ReadOnlySpan<Vector<float>> diagonal)
    {
        int size = diagonal.Length;
        Span<Vector<float>> least = stackalloc Vector<float>[size];
        for (int row = 0; row < size; row++)
        {
            var own = Vector.Abs(matrix[row * size + row].Real);
            (matrix[row * size + row], least[row]) = (new(own + diagonal[row], default), LeastPivot * own + diagonal[row]);
        }

        for (int pivot = 0; pivot < size; pivot++)
        {
            var own = matrix.Row(pivot, size);
            var scale = Vector<float>.One / Vector.MaxNative(own[pivot].Real, least[pivot]);
            own[pivot] = new(Vector<float>.One, default);
            Scale(own, scale);
            for (int row = 0; row < size; row++)
            {
                if (row != pivot)
                {
                    var factor = matrix[row * size + pivot] * -1;
                    matrix[row * size + pivot] = default;
                    AddScaled(factor, own, matrix.Row(row, size));
                }
            }
        }
    }
}
