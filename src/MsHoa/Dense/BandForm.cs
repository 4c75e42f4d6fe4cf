namespace MsHoa.Dense;

/// <summary>
/// A = Q B Qᴴ for a Hermitian matrix, where B has only a few diagonals and Q is a product of reflections. In that basis A + σI is factored
/// in O(n) for any σ, which is all that an eigenbasis would be wanted for. Unlike a tridiagonal form, it is made by products alone.
/// </summary>
internal sealed class BandForm
{
    /// <summary>The diagonals under the main one. Fewer slow the products down, and more the factor of each σ.</summary>
    private const int Width = 32;

    /// <summary>Column j holds that of B from its diagonal down.</summary>
    private readonly MatrixView<Complex> band;
    private readonly List<Reflections> panels = [];

    private BandForm(int size) => band = new(Width + 1, size);

    public double MeanEigenvalue => Enumerable.Range(0, band.Columns).Average(column => band[0, column].Real);

    /// <summary>Reads the lower triangle, and uses it up.</summary>
    public static BandForm Of(MatrixView<Complex> lower, Workers workers)
    {
        var form = new BandForm(lower.Rows);
        form.Reduce(lower, workers);
        return form;
    }

    /// <summary>That of T Tᴴ. A thin T is Q R first, which leaves only the small R Rᴴ.</summary>
    public static BandForm OfProduct(MatrixView<Complex> matrix, Workers workers)
    {
        var form = new BandForm(matrix.Rows);
        if (2 * matrix.Columns < matrix.Rows)
        {
            var upper = new MatrixView<Complex>(matrix.Columns, matrix.Columns);
            form.panels.Add(Reflections.Of(0, matrix.Copy(), upper, workers));
            matrix = upper;
        }

        form.Reduce(Product.Gram(matrix, workers), workers);
        return form;
    }

    /// <summary>Overwrites the columns with Qᴴ times them.</summary>
    public void ToBasis(MatrixView<Complex> columns, Workers workers) =>
        panels.ForEach(panel => panel.Apply(columns, adjoint: true, workers));

    /// <summary>Overwrites the columns with Q times them.</summary>
    public void FromBasis(MatrixView<Complex> columns, Workers workers)
    {
        foreach (var panel in Enumerable.Reverse(panels))
        {
            panel.Apply(columns, adjoint: false, workers);
        }
    }

    /// <summary>The factor of B + σI; null if that is not positive definite to working precision.</summary>
    public BandFactor? Shifted(double sigma) => BandFactor.Of(band, sigma);

    /// <summary>
    /// Turns the lower triangle of A into that of Qᴴ A Q, which is A − V Zᴴ − Z Vᴴ for Z = X − ½ V Wᴴ Vᴴ X and X = A V W.
    /// </summary>
    private static void ReflectBothSides(MatrixView<Complex> lower, Reflections panel, Workers workers)
    {
        int size = lower.Rows, count = panel.V.Columns;
        using var scratch = new Scratch<Complex>(size, 3 * count);
        var (before, z, after) = (Part(0), Part(1), Part(2));
        MatrixView<Complex> Part(int part) => scratch.Matrix.ColumnRange(part * count, count);

        Product.Multiply(panel.V, panel.W, before, workers);
        MultiplyHermitian(lower, before, z, workers);
        var half = Product.Of(before.Adjoint, z, workers);
        Vectors.Scale(0.5, half.AsSpan());
        Product.Multiply(panel.V, half, z, workers, Update.Subtract);

        // Side by side as V, Z, V, both terms are one product.
        panel.V.CopyTo(before);
        panel.V.CopyTo(after);
        var (left, right) = (scratch.Matrix.ColumnRange(0, 2 * count), scratch.Matrix.ColumnRange(count, 2 * count));
        Product.MultiplyLower(left, right.Adjoint, lower, workers, Update.Subtract);
    }

    /// <summary>A · columns, from the lower triangle of A. Each strip of rows reads the rest of itself from its mirror image.</summary>
    private static void MultiplyHermitian(
        MatrixView<Complex> lower, MatrixView<Complex> columns, MatrixView<Complex> result, Workers workers)
    {
        const int Strip = 4 * Product.Grain;
        workers.Each((lower.Rows + Strip - 1) / Strip, strip =>
        {
            int first = strip * Strip, count = Math.Min(Strip, lower.Rows - first), next = first + count, rest = lower.Rows - next;
            var own = result.RowRange(first, count);
            lower.Slice(first, first, count, count).MirrorLower();
            Product.Multiply(lower.Slice(first, 0, count, next), columns.RowRange(0, next), own, workers.Serial);
            Product.Multiply(lower.Slice(next, first, rest, count).Adjoint, columns.RowRange(next, rest), own, workers.Serial, Update.Add);
        });
    }

    /// <summary>Takes a strip of columns at a time, and reflects all that lies under its diagonal block into a triangle.</summary>
    private void Reduce(MatrixView<Complex> lower, Workers workers)
    {
        for (int first = 0; first < lower.Rows; first += Width)
        {
            int width = Math.Min(Width, lower.Rows - first), next = first + width, rest = lower.Rows - next, count = Math.Min(width, rest);
            var (below, strip) = (lower.Slice(next, first, rest, width), new MatrixView<Complex>(2 * Width, width));
            lower.Slice(first, first, width, width).CopyTo(strip.RowRange(0, width));

            var panel = Reflections.Of(next, below.ColumnRange(0, count), strip.Slice(width, 0, count, count), workers);
            panel.Eliminate(lower.ColumnRange(first + count, width - count), strip.Slice(width, count, count, width - count), workers);
            ReflectBothSides(lower.Slice(next, next, rest, rest), panel, workers);
            panels.Add(panel);
            for (int column = 0; column < width; column++)
            {
                strip.Column(column).Slice(column, Width + 1).CopyTo(band.Column(first + column));
            }
        }
    }
}
