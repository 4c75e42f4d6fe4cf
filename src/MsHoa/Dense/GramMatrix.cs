namespace MsHoa.Dense;

/// <summary>A Hermitian matrix with no negative eigenvalue but for rounding, to be factored with some σ added to its diagonal.</summary>
internal abstract class GramMatrix(int size)
{
    /// <summary>Overwrites this matrix with the factor of it plus σI. Null if rounding leaves that indefinite.</summary>
    public abstract IHermitianFactor? FactorInPlace(double sigma, Workers workers);

    /// <summary>The same for any number of σ, on one copy: each factor is good until the next is asked for.</summary>
    public abstract Func<double, IHermitianFactor?> Sweep(Workers workers);

    /// <summary>Fills in the upper triangle, which <see cref="Times"/> and <see cref="ToComplex"/> need.</summary>
    public abstract void Mirror();

    public abstract MatrixView<Complex> Times(MatrixView<Complex> columns, Workers workers);

    /// <summary>A copy of the whole matrix.</summary>
    public abstract MatrixView<Complex> ToComplex(Workers workers);

    /// <summary>
    /// About the least eigenvalue of this matrix plus σI, from above, by inverse iteration. It is 0 if that is indefinite.
    /// </summary>
    public double LeastEigenvalue(double sigma, Workers workers)
    {
        // From a start with no pattern, so many steps come within a factor of about two.
        const int Steps = 4;
        if (Sweep(workers)(sigma) is not { } factor)
        {
            return 0;
        }

        var vector = Matrices.FromColumn([.. Enumerable.Range(0, size).Select(row => Complex.FromPolarCoordinates(1, (double)row * row))]);
        double growth = 0;
        for (int step = 0; step < Steps; step++)
        {
            factor.Solve(vector, workers);
            growth = Vectors.Normalize(vector.Data);
        }

        return 1 / growth;
    }

    protected static Func<double, IHermitianFactor?> Sweep<T>(MatrixView<T> lower, Func<MatrixView<T>, GramMatrix> wrap, Workers workers)
        where T : unmanaged
    {
        const double OperationsPerCopiedEntry = 10;
        var copy = MatrixView<T>.Uninitialized(lower.Rows, lower.Columns);
        return sigma =>
        {
            workers.For(OperationsPerCopiedEntry * lower.Data.Length)
                .Each(lower.Columns, column => lower.Column(column)[column..].CopyTo(copy.Column(column)[column..]));
            return wrap(copy).FactorInPlace(sigma, workers);
        };
    }
}

/// <summary>Any such matrix, given by its lower triangle.</summary>
internal sealed class ComplexGram(MatrixView<Complex> lower) : GramMatrix(lower.Rows)
{
    public override IHermitianFactor? FactorInPlace(double sigma, Workers workers)
    {
        lower.AddToDiagonal(sigma);
        return Cholesky.OfHermitian(lower, workers);
    }

    public override Func<double, IHermitianFactor?> Sweep(Workers workers) => Sweep(lower, copy => new ComplexGram(copy), workers);

    public override void Mirror() => lower.MirrorLower();

    public override MatrixView<Complex> Times(MatrixView<Complex> columns, Workers workers) => Product.Of(lower, columns, workers);

    public override MatrixView<Complex> ToComplex(Workers workers) => lower.Copy();
}

/// <summary>A real matrix, given by its lower triangle, less U Uᴴ for a <paramref name="deficit"/> U of few columns or none.</summary>
internal sealed class RealGram(MatrixView<double> lower, MatrixView<Complex> deficit) : GramMatrix(lower.Rows)
{
    public RealGram(MatrixView<double> lower)
        : this(lower, new(lower.Rows, 0))
    {
    }

    public override IHermitianFactor? FactorInPlace(double sigma, Workers workers)
    {
        for (int index = 0; index < lower.Rows; index++)
        {
            lower[index, index] += sigma;
        }

        var factor = RealCholesky.Of(lower, workers);
        return deficit.Columns == 0 ? factor : factor?.Less(deficit, workers);
    }

    public override Func<double, IHermitianFactor?> Sweep(Workers workers) => Sweep(lower, copy => new RealGram(copy, deficit), workers);

    public override void Mirror() => lower.MirrorLower();

    public override MatrixView<Complex> Times(MatrixView<Complex> columns, Workers workers)
    {
        var product = Product.Of(lower, columns, workers);
        Product.Multiply(deficit, Product.Of(deficit.Adjoint, columns, workers), product, workers, Update.Subtract);
        return product;
    }

    public override MatrixView<Complex> ToComplex(Workers workers)
    {
        var matrix = lower.ToComplex();
        Product.Multiply(deficit, deficit.Adjoint, matrix, workers, Update.Subtract);
        return matrix;
    }
}
