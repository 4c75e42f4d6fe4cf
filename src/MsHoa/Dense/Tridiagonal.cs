using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>
/// A = Q T Qᴴ for a Hermitian matrix, with T tridiagonal and Q a product of Householder reflections. In that basis A + σI is factored
/// in O(n) for any σ, which is all that an eigenbasis would be wanted for.
/// </summary>
internal sealed class Tridiagonal
{
    /// <summary>
    /// Reflections that are gathered before the rest of the matrix is updated by a product (Dongarra, Sorensen and Hammarling).
    /// </summary>
    private const int PanelWidth = 2 * Product.Grain;

    private readonly double[] diagonal;
    private readonly Complex[] below;
    private readonly List<Panel> panels = [];

    /// <summary>Reads the lower triangle, and uses it up.</summary>
    public Tridiagonal(MatrixView<Complex> matrix, Workers workers)
    {
        (diagonal, below) = (new double[matrix.Rows], new Complex[matrix.Rows]);
        for (int first = 0; first < matrix.Rows; first += PanelWidth)
        {
            int rest = matrix.Rows - first;
            panels.Add(Reduce(matrix.Slice(first, first, rest, rest), first, workers));
        }
    }

    public double MeanEigenvalue => diagonal.Average();

    /// <summary>Overwrites the columns with Qᴴ times them.</summary>
    public void ToBasis(MatrixView<Complex> columns, Workers workers) =>
        panels.ForEach(panel => panel.Reflect(columns, adjoint: true, workers));

    /// <summary>Overwrites the columns with Q times them.</summary>
    public void FromBasis(MatrixView<Complex> columns, Workers workers)
    {
        for (int index = panels.Count - 1; index >= 0; index--)
        {
            panels[index].Reflect(columns, adjoint: false, workers);
        }
    }

    /// <summary>The factor of T + σI; null if that is not positive definite to working precision.</summary>
    public BidiagonalFactor? Shifted(double sigma) => BidiagonalFactor.Of(diagonal, below, sigma);

    /// <summary>Turns x into the unit v for which (I − 2vvᴴ) x has only a first entry, and returns that entry.</summary>
    private static Complex ToReflector(Span<Complex> x)
    {
        double norm = Vectors.Normalize(x);
        if (norm == 0)
        {
            return 0;
        }

        var phase = x[0] == 0 ? 1 : x[0] / x[0].Magnitude;
        x[0] += phase;
        Vectors.Normalize(x);
        return -norm * phase;
    }

    /// <summary>A·v from the lower triangle. Each share takes every so many columns, and has sums of its own.</summary>
    private static void MultiplyHermitian(
        MatrixView<Complex> lower, MatrixView<Complex> vector, MatrixView<Complex> result, Workers workers)
    {
        int shares = workers.For(8.0 * lower.Rows * lower.Rows).Threads;
        using var sums = new Scratch<Complex>(lower.Rows, shares);
        workers.Each(shares, share => AddColumns(lower, vector.Column(0), share, shares, sums.Matrix.Column(share)));
        for (int share = 0; share < shares; share++)
        {
            Vectors.AddScaled(1, sums.Matrix.Column(share), result.Column(0));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddColumns(MatrixView<Complex> lower, ReadOnlySpan<Complex> vector, int first, int step, Span<Complex> sums)
    {
        sums.Clear();
        for (int column = first; column < lower.Columns; column += step)
        {
            var strictlyBelow = lower.Column(column)[(column + 1)..];
            sums[column] += lower[column, column].Real * vector[column] + Vectors.Dot(strictlyBelow, vector[(column + 1)..]);
            Vectors.AddScaled(vector[column], strictlyBelow, sums[(column + 1)..]);
        }
    }

    /// <summary>Reduces the first columns of a trailing matrix A. Their reflections V leave A − V Wᴴ − W Vᴴ.</summary>
    private Panel Reduce(MatrixView<Complex> trailing, int first, Workers workers)
    {
        int size = trailing.Rows, width = Math.Min(PanelWidth, size);
        MatrixView<Complex> reflectors = new(size, width), partners = new(size, width);
        for (int step = 0; step < width; step++)
        {
            var column = trailing.Column(step)[step..];
            for (int earlier = 0; earlier < step; earlier++)
            {
                Vectors.AddScaled(-Complex.Conjugate(partners[step, earlier]), reflectors.Column(earlier)[step..], column);
                Vectors.AddScaled(-Complex.Conjugate(reflectors[step, earlier]), partners.Column(earlier)[step..], column);
            }

            int next = step + 1, rest = size - next;
            var reflector = reflectors.Column(step)[next..];
            column[1..].CopyTo(reflector);
            (diagonal[first + step], below[first + step]) = (column[0].Real, ToReflector(reflector));
            FindPartner(
                trailing.Slice(next, next, rest, rest), reflectors.Slice(next, 0, rest, next), partners.Slice(
                    next, 0, rest, next), workers);
        }

        var later = trailing.Slice(width, width, size - width, size - width);
        MatrixView<Complex> v = reflectors.RowRange(width, later.Rows), w = partners.RowRange(width, later.Rows);
        Product.MultiplyLower(v, w.Adjoint, later, workers, Update.Subtract);
        Product.MultiplyLower(w, v.Adjoint, later, workers, Update.Subtract);
        return Panel.Of(first, reflectors, workers);
    }

    /// <summary>Fills the last column of W with p − (vᴴp) v, where p = 2 A v for the A that the earlier reflections leave.</summary>
    private static void FindPartner(
        MatrixView<Complex> stale, MatrixView<Complex> reflectors, MatrixView<Complex> partners, Workers workers)
    {
        int last = reflectors.Columns - 1;
        MultiplyHermitian(stale, reflectors.ColumnRange(last, 1), partners.ColumnRange(last, 1), workers);
        Span<Complex> reflector = reflectors.Column(last), partner = partners.Column(last);
        for (int earlier = 0; earlier < last; earlier++)
        {
            Vectors.AddScaled(-Vectors.Dot(partners.Column(earlier), reflector), reflectors.Column(earlier), partner);
            Vectors.AddScaled(-Vectors.Dot(reflectors.Column(earlier), reflector), partners.Column(earlier), partner);
        }

        Vectors.Scale(2, partner);
        Vectors.AddScaled(-Vectors.Dot(reflector, partner).Real, reflector, partner);
    }

    /// <summary>Some reflections in a row, whose product is I − V L⁻ᴴ Vᴴ. L is the lower triangle of VᴴV, with ½ on its diagonal.</summary>
    private sealed record Panel(int FirstRow, MatrixView<Complex> Reflectors, MatrixView<Complex> Lower)
    {
        public static Panel Of(int firstRow, MatrixView<Complex> reflectors, Workers workers)
        {
            var lower = Product.Gram(reflectors.Adjoint, workers);
            for (int index = 0; index < lower.Rows; index++)
            {
                lower[index, index] = 0.5;
            }

            return new(firstRow, reflectors, lower);
        }

        public void Reflect(MatrixView<Complex> columns, bool adjoint, Workers workers)
        {
            var own = columns.RowRange(FirstRow, Reflectors.Rows);
            var along = Product.Of(Reflectors.Adjoint, own, workers);
            Triangular.Solve(adjoint ? Lower : Lower.Adjoint, adjoint ? Triangle.Lower : Triangle.Upper, along, workers);
            Product.Multiply(Reflectors, along, own, workers, Update.Subtract);
        }
    }
}
