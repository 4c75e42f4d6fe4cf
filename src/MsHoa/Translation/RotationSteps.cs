using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Geometry;

namespace MsHoa.Translation;

/// <summary>
/// A rotation of real-basis coefficients as its five steps: Rz(last) · X Rz(−tilt) X · Rz(first), with X the <see cref="AxisSwap"/>.
/// </summary>
internal sealed class RotationSteps(int order)
{
    /// <summary>From this size on the packed product pays. It lies past every order that is turned on an audio thread.</summary>
    private const int LeastPackedSize = 63;

    private readonly Complex[] first = new Complex[order + 1], tilt = new Complex[order + 1], last = new Complex[order + 1];

    /// <summary>Takes on an orientation. It does not allocate.</summary>
    public void Aim(Orientation orientation)
    {
        var angles = orientation.ToEulerAngles();
        for (int m = 0; m <= order; m++)
        {
            (first[m], tilt[m], last[m]) = (Phase(m * angles.First), Phase(-m * angles.Tilt), Phase(m * angles.Last));
        }
    }

    /// <summary>Turns one expansion in place, in O(N³).</summary>
    public void Apply(Span<Complex> coefficients)
    {
        var swapped = new Complex[2 * order + 1];
        for (int n = 1; n <= order; n++)
        {
            var values = coefficients.Slice(n * n, 2 * n + 1);
            TurnAboutZ(values, first);
            AxisSwap.Of(n).Apply(values, swapped);
            TurnAboutZ(swapped.AsSpan(0, values.Length), tilt);
            AxisSwap.Of(n).Apply(swapped, values);
            TurnAboutZ(values, last);
        }
    }

    /// <summary>Fills the middle columns of one degree's matrix: as many as <paramref name="columns"/> has, centred on m = 0.</summary>
    /// <param name="swap">X of that degree.</param>
    /// <param name="scratch">As large as the columns.</param>
    /// <param name="columns">Receives them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(MatrixView<double> swap, MatrixView<double> scratch, MatrixView<double> columns)
    {
        swap.ColumnRange((swap.Columns - columns.Columns) / 2, columns.Columns).CopyTo(scratch);
        TurnColumnsAboutZ(scratch, tilt, sense: 1);
        TurnColumnsAboutZ(scratch.Transposed, first, sense: -1);
        if (swap.Rows >= LeastPackedSize)
        {
            Product.Multiply(swap, scratch, columns, Workers.One);
        }
        else
        {
            MultiplySmall(swap, scratch, columns);
        }

        TurnColumnsAboutZ(columns, last, sense: 1);
    }

    private static Complex Phase(double angle) => Complex.FromPolarCoordinates(1, angle);

    private static void TurnAboutZ(Span<Complex> values, Complex[] phases)
    {
        for (int m = 1, n = values.Length / 2; m <= n; m++)
        {
            var (cos, sin) = (phases[m].Real, phases[m].Imaginary);
            (values[n + m], values[n - m]) = (cos * values[n + m] - sin * values[n - m], sin * values[n + m] + cos * values[n - m]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TurnColumnsAboutZ(MatrixView<double> matrix, Complex[] phases, int sense)
    {
        for (int m = 1, n = matrix.Rows / 2; m <= n; m++)
        {
            var (cos, sin) = (phases[m].Real, sense * phases[m].Imaginary);
            for (int column = 0; column < matrix.Columns; column++)
            {
                double cosine = matrix[n + m, column], sine = matrix[n - m, column];
                (matrix[n + m, column], matrix[n - m, column]) = (cos * cosine - sin * sine, sin * cosine + cos * sine);
            }
        }
    }

    /// <summary>The plain product, which needs no buffer of its thread and skips the zeros that X leaves in the right operand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplySmall(MatrixView<double> left, MatrixView<double> right, MatrixView<double> result)
    {
        for (int column = 0; column < result.Columns; column++)
        {
            var sums = result.Column(column);
            sums.Clear();
            for (int term = 0; term < right.Rows; term++)
            {
                if (right[term, column] is not 0 and var factor)
                {
                    Vectors.AddScaled(factor, left.Column(term), sums);
                }
            }
        }
    }
}
