namespace MsHoa.Scattering;

/// <summary>
/// What each kind of work costs, as a time in units of one operation of a large matrix product.
/// </summary>
/// <remarks>
/// Each is a rounded ratio of timings on two cores. They only rank routes and forecast jobs, for which a factor of two is enough. The
/// benchmark job <c>costs</c> times each route beside the product kernel, and docs/performance.md gives how far the plans are off.
/// </remarks>
internal static class Costs
{
    /// <summary>A complex multiplication and addition.</summary>
    public const double MultiplyAdd = 8;

    /// <summary>One entry of a block of S|R or R|R: its tables, its rotation, and the fresh memory that it goes to.</summary>
    public const double AssembledEntry = 700;

    /// <summary>The time of a factorisation over that of a product with as many operations.</summary>
    public const double FactorSlowdown = 1.25;

    /// <summary>The time of a real factorisation over that of a complex one.</summary>
    public const double RealShare = 0.4;

    /// <summary>The slowdown of a translation without a matrix, which runs its recurrences as it goes.</summary>
    public const double MatrixFreeSlowdown = 2.5;

    /// <summary>A solve reads the whole factor however few its right-hand sides are, which takes as long as this many more.</summary>
    public const double SolveOverheadColumns = 20;

    /// <summary>One entry of one Gram–Schmidt step of GMRES, which is bound by memory.</summary>
    public const double OrthogonalisedEntry = 40;

    /// <summary>The GMRES iterations for each digit: this many, and more with the root of the number of spheres.</summary>
    public const double IterationsPerDigit = 1.3, IterationsPerDigitAndRootSphere = 0.4;

    /// <summary>What each digit takes by refinement, in translations of the whole system. It hardly grows with the spheres.</summary>
    public const double RefiningTranslationsPerDigit = 1.1;

    /// <summary>The GMRES iterations before the residual starts to fall.</summary>
    public const double FirstIterations = 3;

    /// <summary>One entry of the R|R from the origin to a sphere.</summary>
    public const double ExcitationEntry = 400;

    /// <summary>One real entry of Y times one complex value, for a single product and within Y M Yᵀ, where half is skipped.</summary>
    public const double SampledEntry = 5, SandwichedEntry = 3;

    /// <summary>Translating one row of W, for each m of a sphere: for each incident coefficient, and for each of its own.</summary>
    public const double TranslatedIncidentEntry = 12, TranslatedSphereEntry = 20;

    /// <summary>The right-hand sides, as a share of the unknowns, that cost as much as the whole inverse with its sampling.</summary>
    public const double InverseShare = 0.5;

    /// <summary>The lower triangle of the Gram matrix of this many vectors of this length.</summary>
    public static double Gram(double vectors, double length) => MultiplyAdd / 2 * vectors * vectors * length;

    /// <summary>
    /// The real part of Bᵀ A⁻¹ B from A's factor, for a B of so many diagonal blocks. Their zeros save up to two thirds, but each step
    /// through them reads its part of the factor anew.
    /// </summary>
    public static double RealForm(double size, int columns, int blocks)
    {
        double steps = Math.Clamp(columns / Dense.RealForm.StepWidth(columns), 1, Math.Max(1, blocks));
        double share = (steps + 1) * (2 * steps + 1) / (6 * steps * steps);
        double solving = size * (columns + steps * SolveOverheadColumns), multiplying = 2.0 / 3 * columns * columns;
        return FactorSlowdown * MultiplyAdd / 2 * share * size * (solving + multiplying);
    }

    /// <summary>A Cholesky factorisation at the rate of a product.</summary>
    public static double Cholesky(double size) => MultiplyAdd / 6 * size * size * size;
}
