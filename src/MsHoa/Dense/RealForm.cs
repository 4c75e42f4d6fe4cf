using System.Runtime.InteropServices;

namespace MsHoa.Dense;

/// <summary>
/// The real part of Bᵀ A⁻¹ B, as that of Uᵀ U for U = L⁻¹ B. It is cheapest where each column of B starts with more zeros than the one
/// before, as when B is block diagonal: those rows play no part.
/// </summary>
internal static class RealForm
{
    /// <summary>
    /// Adds the real part of Bᵀ A⁻¹ B to a lower triangle, for a symmetric A = L Lᵀ. B is used up.
    /// </summary>
    public static void Add(MatrixView<Complex> lower, MatrixView<Complex> sides, MatrixView<double> form, Workers workers)
    {
        var steps = StepsOf(sides);
        MatrixView<Complex> Own(Step step) => sides.Slice(step.Row, step.Column, sides.Rows - step.Row, step.Columns);
        workers.Each(steps.Length, (index, inner) =>
        {
            int first = steps[index].Row;
            Triangular.Solve(lower.Slice(first, first, lower.Rows - first, lower.Rows - first), Triangle.Lower, Own(steps[index]), inner);
        });
        workers.Each(steps.Length, (index, inner) =>
        {
            var (row, column, columns) = steps[index];
            var (own, before) = (Own(steps[index]), sides.Slice(row, 0, sides.Rows - row, column));
            Product.Multiply(own.Transposed, before, form.Slice(column, 0, columns, column), inner, Update.Add);
            Product.MultiplyLower(own.Transposed, own, form.Slice(column, column, columns, columns), inner, Update.Add);
        });
    }

    /// <summary>The least number of columns that <see cref="Add"/> solves together: an eighth, within limits.</summary>
    public static int StepWidth(int columns) => Math.Clamp(columns / 8, Product.Grain, 8 * Product.Grain);

    /// <summary>
    /// Cuts the columns into blocks of at least the <see cref="StepWidth"/>, where possible at a column that starts with more zeros.
    /// </summary>
    private static Step[] StepsOf(MatrixView<Complex> matrix)
    {
        int[] zeros = [.. Enumerable.Range(0, matrix.Columns).Select(column => LeadingZeros(matrix.Column(column)))];
        int width = StepWidth(matrix.Columns);
        List<Step> steps = [];
        for (int first = 0, end; first < zeros.Length; first = end)
        {
            end = Math.Min(first + width, zeros.Length);
            while (end < Math.Min(first + 2 * width, zeros.Length) && zeros[end] <= zeros[end - 1])
            {
                end++;
            }

            steps.Add(new(zeros[first..end].Min(), first, end - first));
        }

        return [.. steps];
    }

    private static int LeadingZeros(ReadOnlySpan<Complex> values) =>
        MemoryMarshal.Cast<Complex, long>(values).IndexOfAnyExcept(0) is >= 0 and var part ? part / 2 : values.Length;

    /// <summary>Some columns, which hold only zeros above a row.</summary>
    private readonly record struct Step(int Row, int Column, int Columns);
}
