namespace MsHoa.Dense;

/// <summary>
/// The real part of Bᵀ A⁻¹ B for a block-diagonal B and a symmetric A = L Lᵀ, as that of Uᵀ U for U = L⁻¹ B. The zeros above each block
/// stay zeros in U, which saves up to two thirds of the work.
/// </summary>
internal static class RealForm
{
    /// <summary>The least number of columns that are solved together: an eighth of all, within limits.</summary>
    public static int StepWidth(int columns) => Math.Clamp(columns / 8, Product.Grain, 8 * Product.Grain);

    /// <summary>Adds it to the lower triangle of <paramref name="form"/>, for B given by its blocks.</summary>
    public static void Add(MatrixView<Complex> lower, MatrixView<Complex>[] blocks, MatrixView<double> form, Workers workers)
    {
        var (steps, solved) = (StepsOf(blocks, StepWidth(form.Columns)), MatrixView<Complex>.Uninitialized(lower.Rows, form.Columns));
        MatrixView<Complex> From(int row, int column, int columns) => solved.Slice(row, column, lower.Rows - row, columns);
        workers.Each(steps.Count, (index, inner) =>
        {
            var (row, column, columns, own) = steps[index];
            From(row, column, columns).FillBlockDiagonal(own);
            Triangular.Solve(lower.Slice(row, row, lower.Rows - row, lower.Rows - row), Triangle.Lower, From(row, column, columns), inner);
        });
        workers.Each(steps.Count, (index, inner) =>
        {
            var (row, column, columns, _) = steps[index];
            var (own, before) = (From(row, column, columns), From(row, 0, column));
            Product.Multiply(own.Transposed, before, form.Slice(column, 0, columns, column), inner, Update.Add);
            Product.MultiplyLower(own.Transposed, own, form.Slice(column, column, columns, columns), inner, Update.Add);
        });
    }

    private static List<Step> StepsOf(MatrixView<Complex>[] blocks, int width)
    {
        int[] rows = Stacking.Offsets(blocks.Select(block => block.Rows));
        int[] columns = Stacking.Offsets(blocks.Select(block => block.Columns));
        List<Step> steps = [];
        for (int first = 0, end = 1; end <= blocks.Length; end++)
        {
            if (columns[end] - columns[first] >= width || end == blocks.Length)
            {
                steps.Add(new(rows[first], columns[first], columns[end] - columns[first], blocks[first..end]));
                first = end;
            }
        }

        return steps;
    }

    /// <summary>Some blocks that are solved together, and where they start.</summary>
    private sealed record Step(int Row, int Column, int Columns, MatrixView<Complex>[] Blocks);
}
