namespace MsHoa.Dense;

/// <summary>A Hermitian matrix with no negative eigenvalue but for rounding, to be factored with some σ added to its diagonal.</summary>
internal abstract class GramMatrix(int size)
{
    private Shifted? last;

    /// <summary>
    /// A real or a complex matrix, given by its lower triangle, less U Uᴴ for a <paramref name="deficit"/> U of few columns.
    /// </summary>
    public static GramMatrix Of<T>(MatrixView<T> lower, MatrixView<Complex>? deficit = null)
        where T : unmanaged => new Stored<T>(lower, deficit ?? new(lower.Rows, 0));

    /// <summary>The factor of this matrix plus σI, on a copy. Null if rounding leaves that indefinite. The latest is kept.</summary>
    public IFactor? Factor(double sigma, Workers workers) =>
        (last is { } known && known.Sigma == sigma ? known : last = new(sigma, Copy().FactorInPlace(sigma, workers))).Factor;

    /// <summary>The same, overwriting this matrix.</summary>
    public abstract IFactor? FactorInPlace(double sigma, Workers workers);

    /// <summary>The form for any number of σ, which uses this matrix up.</summary>
    public abstract BandForm ToBands(Workers workers);

    /// <summary>Fills in the upper triangle, which <see cref="Times"/> needs.</summary>
    public abstract void Mirror();

    public abstract MatrixView<Complex> Times(MatrixView<Complex> columns, Workers workers);

    /// <summary>A copy, whose upper triangle is right if it has been mirrored.</summary>
    public abstract MatrixView<Complex> ToComplex(Workers workers);

    /// <summary>
    /// About the least eigenvalue of this matrix plus σI, from above, by inverse iteration. It is 0 if that is indefinite.
    /// </summary>
    public double LeastEigenvalue(double sigma, Workers workers)
    {
        // From a start with no pattern, so many steps come within a factor of about two.
        const int Steps = 4;
        if (Factor(sigma, workers) is not { } factor)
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

    protected abstract GramMatrix Copy();

    private sealed record Shifted(double Sigma, IFactor? Factor);

    private sealed class Stored<T>(MatrixView<T> lower, MatrixView<Complex> deficit) : GramMatrix(lower.Rows)
        where T : unmanaged
    {
        public override IFactor? FactorInPlace(double sigma, Workers workers)
        {
            lower.AddToDiagonal(sigma);
            var whole = Cholesky.OfHermitian(lower, workers);
            if (whole is null || deficit.Columns == 0)
            {
                return whole;
            }

            var (whitened, rest) = (deficit.Copy(), Matrices.Identity(deficit.Columns));
            whole.SolveLower(whitened, workers);
            Product.MultiplyLower(whitened.Adjoint, whitened, rest, workers, Update.Subtract);
            return Cholesky.OfHermitian(rest, workers) is { } ofRest ? new Downdated(lower, whitened, ofRest) : null;
        }

        public override BandForm ToBands(Workers workers) =>
            BandForm.Of(lower is MatrixView<Complex> own && deficit.Columns == 0 ? own : ToComplex(workers), workers);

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

        protected override GramMatrix Copy() => new Stored<T>(lower.Copy(), deficit);

        /// <summary>L (I − Z Zᴴ) Lᴴ, for Z = L⁻¹ U. By Woodbury's identity the inverse of its middle is I + Z (I − Zᴴ Z)⁻¹ Zᴴ.</summary>
        private sealed class Downdated(MatrixView<T> lower, MatrixView<Complex> whitened, Cholesky rest) : IFactor
        {
            public void Solve(MatrixView<Complex> sides, Workers workers)
            {
                Triangular.Solve(lower, Triangle.Lower, sides, workers);
                var along = Product.Of(whitened.Adjoint, sides, workers);
                rest.Solve(along, workers);
                Product.Multiply(whitened, along, sides, workers, Update.Add);
                Triangular.Solve(lower.Adjoint, Triangle.Upper, sides, workers);
            }
        }
    }
}
