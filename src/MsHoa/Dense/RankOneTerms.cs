using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>The matrix Left · Rightᵀ. The two vectors are equally long in norm.</summary>
internal sealed record RankOne(Complex[] Left, Complex[] Right);

/// <summary>
/// Writes a small matrix as a short sum of terms of rank one. Each takes off the leading singular direction as one step of the power
/// method finds it, which is close enough: where singular values fall fast, it needs hardly more terms than the SVD.
/// </summary>
internal static class RankOneTerms
{
    /// <summary>Subtracts terms from the matrix until the next would have a norm under the tolerance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<RankOne> TakeFrom(MatrixView<Complex> matrix, double tolerance)
    {
        List<RankOne> terms = [];
        while (terms.Count < Math.Min(matrix.Rows, matrix.Columns))
        {
            var (left, right) = (LeadingDirection(matrix), new Complex[matrix.Columns]);
            for (int column = 0; column < right.Length; column++)
            {
                right[column] = Vectors.Dot(left, matrix.Column(column));
                Vectors.AddScaled(-right[column], left, matrix.Column(column));
            }

            double size = Vectors.Normalize(right);
            if (!(size > tolerance))
            {
                break;
            }

            Vectors.Scale(Math.Sqrt(size), left);
            Vectors.Scale(Math.Sqrt(size), right);
            terms.Add(new(left, right));
        }

        return terms;
    }

    /// <summary>M Mᴴ times the longest column of M, at unit length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[] LeadingDirection(MatrixView<Complex> matrix)
    {
        var (longest, most) = (0, 0.0);
        for (int column = 0; column < matrix.Columns; column++)
        {
            double power = Vectors.SquaredNorm(matrix.Column(column));
            (longest, most) = power > most ? (column, power) : (longest, most);
        }

        Complex[] start = [.. matrix.Column(longest)], direction = new Complex[matrix.Rows];
        Vectors.Normalize(start);
        for (int column = 0; column < matrix.Columns; column++)
        {
            Vectors.AddScaled(Vectors.Dot(matrix.Column(column), start), matrix.Column(column), direction);
        }

        Vectors.Normalize(direction);
        return direction;
    }
}
