namespace MsHoa.Dense;

/// <summary>A product of Householder reflections, Q = I − V W Vᴴ with W upper triangular, in the form of Elmroth and Gustavson.</summary>
/// <param name="FirstRow">The first row on which it acts.</param>
/// <param name="V">A column for each reflection.</param>
/// <param name="W">The weights.</param>
internal sealed record Reflections(int FirstRow, MatrixView<Complex> V, MatrixView<Complex> W)
{
    private const int LeafColumns = 12;

    /// <summary>Factors a tall panel as Q R. V overwrites it, and R goes to <paramref name="upper"/>, which must hold zeros.</summary>
    public static Reflections Of(int firstRow, MatrixView<Complex> panel, MatrixView<Complex> upper, Workers workers)
    {
        var reflections = new Reflections(firstRow, panel, new(panel.Columns, panel.Columns));
        reflections.Factor(upper, workers);
        return reflections;
    }

    /// <summary>Overwrites some columns with Q, or with Qᴴ, times them.</summary>
    public void Apply(MatrixView<Complex> columns, bool adjoint, Workers workers)
    {
        var own = columns.RowRange(FirstRow, V.Rows);
        var along = Product.Of(adjoint ? W.Adjoint : W, Product.Of(V.Adjoint, own, workers), workers);
        Product.Multiply(V, along, own, workers, Update.Subtract);
    }

    /// <summary>Reflects the columns right of the panel, and moves their finished rows into R.</summary>
    public void Eliminate(MatrixView<Complex> right, MatrixView<Complex> upper, Workers workers)
    {
        Apply(right, adjoint: true, workers);
        right.RowRange(FirstRow, V.Columns).CopyTo(upper);
        right.RowRange(FirstRow, V.Columns).Clear();
    }

    private void Factor(MatrixView<Complex> upper, Workers workers)
    {
        if (V.Columns <= LeafColumns)
        {
            FactorByColumns(upper);
            return;
        }

        int half = Product.Half(V.Columns), rest = V.Columns - half;
        var left = new Reflections(0, V.ColumnRange(0, half), W.Slice(0, 0, half, half));
        var right = new Reflections(half, V.Slice(half, half, V.Rows - half, rest), W.Slice(half, half, rest, rest));
        left.Factor(upper.Slice(0, 0, half, half), workers);
        left.Eliminate(V.ColumnRange(half, rest), upper.Slice(0, half, half, rest), workers);
        right.Factor(upper.Slice(half, half, rest, rest), workers);

        var overlap = Product.Of(left.V.Adjoint, V.ColumnRange(half, rest), workers);
        Product.Multiply(Product.Of(left.W, overlap, workers), right.W, W.Slice(0, half, half, rest), workers, Update.Subtract);
    }

    private void FactorByColumns(MatrixView<Complex> upper)
    {
        for (int column = 0; column < V.Columns; column++)
        {
            var values = V.Column(column);
            for (int earlier = 0; earlier < column; earlier++)
            {
                Vectors.AddScaled(-W[earlier, earlier] * Vectors.Dot(V.Column(earlier), values), V.Column(earlier), values);
            }

            values[..column].CopyTo(upper.Column(column));
            values[..column].Clear();
            double norm = Vectors.Normalize(values);
            if (norm == 0)
            {
                continue;
            }

            // Reflect away from the leading entry, so that forming the vector cancels nothing.
            var phase = Complex.FromPolarCoordinates(1, values[column].Phase);
            upper[column, column] = -norm * phase;
            values[column] += phase;
            var weight = W[column, column] = 2 / Vectors.SquaredNorm(values);
            for (int earlier = 0; earlier < column; earlier++)
            {
                Vectors.AddScaled(-weight * Vectors.Dot(V.Column(earlier), values), W.Column(earlier), W.Column(column));
            }
        }
    }
}
