using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// The paper's equation (11), S B′ = A′, for one rig, wavenumber and set of orders. It is held as (I − g (S|R) e) u = g A′ with
/// B′ = e u, which is finite and well conditioned; <see cref="SphereResponse"/> defines g, e and u. Coefficients are stacked as
/// <see cref="Basis"/> says. Nothing large is made until a job needs it.
/// </summary>
internal sealed class BlockSystem
{
    /// <summary>The least residual that rounding lets GMRES reach.</summary>
    private const double LeastResidual = 1e-14;

    private readonly Lazy<Complex[]> gain, scaledGain, scaledEmission;
    private readonly Lazy<Sector[]> sectors;
    private readonly Lazy<double[]> sectorSizes;
    private readonly Lazy<BlockSystem?> scatterers;
    private readonly Lazy<LinkCosts> linkCosts;
    private readonly Once<Bounce> bounce = new();
    private readonly Once<DirectSolver> factored = new();
    private readonly Once<LowRankSolver> compressed = new();
    private readonly Once<CoarseSystem> coarse = new();

    public BlockSystem(RigFrame frame, Wavenumber k, int[] orders, ScatteringOptions options)
        : this(frame, k, orders, options, ResidualGoalFor(frame, k, options), orders)
    {
    }

    private BlockSystem(RigFrame frame, Wavenumber k, int[] orders, ScatteringOptions options, double residualGoal, int[] scatteringOrders)
    {
        (Frame, Options, ResidualGoal) = (frame, options, residualGoal);
        ScatteringOrders = [.. frame.Rig.Arrays.Zip(scatteringOrders, (array, order) => array.Scatters ? order : -1)];
        Basis = new(k, frame.ToWorld, frame.Centres, orders) { ShiftBy = frame.PassingShiftBy };
        Spheres = [.. frame.Rig.Arrays.Select((array, sphere) => new SphereResponse(array, k, orders[sphere]))];
        Sampling = new(frame, Basis, Spheres);
        gain = new(() => ByRow(sphere => sphere.Gain));
        scaledGain = new(() => ByRow(sphere => sphere.ScaledGain));
        scaledEmission = new(() => ByRow(sphere => sphere.ScaledEmission));
        sectors = new(() => Split(frame.Symmetry, orders));
        sectorSizes = new(() => Sector.Sizes(frame.Symmetry, orders));
        scatterers = new(WithoutListeners);
        linkCosts = new(() => new(this));
    }

    public RigFrame Frame { get; }

    public ScatteringOptions Options { get; }

    /// <summary>The relative residual at which GMRES stops, and from which the ranks of the couplings follow.</summary>
    public double ResidualGoal { get; }

    public WaveBasis Basis { get; }

    public SphereResponse[] Spheres { get; }

    public CapsuleSampling Sampling { get; }

    public int Size => Basis.Count;

    public int CapsuleCount => Frame.Rig.CapsuleCount;

    public Sector[] Sectors => sectors.Value;

    /// <summary>The size of each of <see cref="Sectors"/>, known without making them.</summary>
    public double[] SectorSizes => sectorSizes.Value;

    /// <summary>
    /// The highest degree that each sphere scatters: its order as a rule, and −1 for an open array. Higher ones only listen.
    /// </summary>
    public int[] ScatteringOrders { get; }

    /// <summary>The system of the rows that scatter: this one if all do, and null if none does.</summary>
    public BlockSystem? Scatterers => scatterers.Value;

    /// <summary>What <see cref="Compressed"/> would take.</summary>
    public LinkCosts LinkCosts => linkCosts.Value;

    /// <summary>g for each row.</summary>
    public Complex[] Gain => gain.Value;

    /// <summary>g for each row, scaled to meet S|R.</summary>
    public Complex[] ScaledGain => scaledGain.Value;

    /// <summary>e for each row, scaled to meet S|R.</summary>
    public Complex[] ScaledEmission => scaledEmission.Value;

    /// <summary>Repeats each sphere's value for a degree over the rows of that degree.</summary>
    public static Complex[] ByRow(IEnumerable<Complex[]> bySphereAndDegree)
    {
        Complex[][] spheres = [.. bySphereAndDegree];
        var byRow = new Complex[spheres.Sum(byDegree => byDegree.Length * byDegree.Length)];
        var rest = byRow.AsSpan();
        foreach (var byDegree in spheres)
        {
            for (int n = 0; n < byDegree.Length; n++)
            {
                rest.Slice(n * n, 2 * n + 1).Fill(byDegree[n]);
            }

            rest = rest[(byDegree.Length * byDegree.Length)..];
        }

        return byRow;
    }

    /// <inheritdoc cref="ByRow(IEnumerable{Complex[]})"/>
    public Complex[] ByRow(Func<SphereResponse, Complex[]> byDegree) => ByRow(Spheres.Select(byDegree));

    /// <summary>The same system, to be solved this closely, and with no more than some degrees scattering.</summary>
    public BlockSystem With(double residualGoal, int[]? scatteringOrders = null) =>
        new(Frame, Basis.Wavenumber, Basis.Orders, Options, residualGoal, scatteringOrders ?? ScatteringOrders);

    /// <summary>The sectors of expansions of these orders that match this system's own.</summary>
    public Sector[] Split(Symmetry symmetry, int[] orders) => Sector.Split(symmetry, orders, Basis.Orders.Max());

    /// <summary>The right-hand side g A′, which is the u of each sphere alone: a column for each field.</summary>
    /// <remarks>The spheres may be taken to stand at other <paramref name="centres"/> of the world.</remarks>
    public MatrixView<Complex> Excite(IReadOnlyList<SoundField> fields, Workers workers, Vector3D[]? centres = null)
    {
        const double OperationsPerCoefficient = 3e3;
        var columns = new MatrixView<Complex>(Size, fields.Count);
        workers.For(OperationsPerCoefficient * Size * fields.Count).Each(fields.Count * Spheres.Length, job =>
        {
            var (field, sphere) = Math.DivRem(job, Spheres.Length);
            var local = columns.Column(field)[Basis.Offsets.Part(sphere)];
            fields[field].AddExpansion(centres?[sphere] ?? Frame.Rig.Arrays[sphere].Centre, 1, Spheres[sphere].Scale, local);
            Basis.Rotation.ApplyInverse(local);
        });
        columns.ScaleRows(ScaledGain, workers);
        return columns;
    }

    /// <summary>The scattered pressure of equation (13) at a point outside the spheres: Σ e u h_n(kr) Y.</summary>
    public Complex Radiate(ReadOnlySpan<Complex> surface, Vector3D point)
    {
        var pressure = Complex.Zero;
        foreach (int sphere in Frame.ScattererIndices)
        {
            pressure += Radiate(sphere, surface[Basis.Offsets.Part(sphere)], point);
        }

        return pressure;
    }

    /// <summary>g (S|R) e, with no matrix.</summary>
    public Bounce Bounce(Workers workers) => bounce.Get(() => BounceAmong(Basis.Centres, workers), workers.Cancellation);

    /// <summary>The same if the spheres stood at other points of the frame.</summary>
    public Bounce BounceAmong(Vector3D[] centres, Workers workers)
    {
        double[] scales = Array.ConvertAll(Spheres, sphere => sphere.Scale);
        return new(MutualTranslation.Singular(Basis.Wavenumber.Value, centres, Basis.Orders, scales, workers), ScaledGain, ScaledEmission);
    }

    /// <summary>The factored system, made once. No array may be open.</summary>
    public DirectSolver Factored(Workers workers) => factored.Get(() => new(this, workers), workers.Cancellation);

    /// <summary>The same, factored on the ranks of its couplings.</summary>
    public LowRankSolver Compressed(Workers workers) => compressed.Get(() => LowRankSolver.Of(this, workers), workers.Cancellation);

    /// <summary>Its rough likeness, made once.</summary>
    public CoarseSystem Coarse(Workers workers) => coarse.Get(() => new(this, workers), workers.Cancellation);

    /// <summary>A solver's relative residual for an excitation of every harmonic, measured with the matrix-free operator.</summary>
    public double TestResidual(ISurfaceSolver solver, Workers workers)
    {
        var wanted = Matrices.FromColumn(Gain);
        var reached = wanted.Copy();
        solver.Solve(reached, workers);
        Bounce(workers).Apply(reached, reached, Update.Subtract, workers);
        Vectors.AddScaled(-1, wanted.Data, reached.Data);
        return Vectors.Norm(reached.Data) / Vectors.Norm(wanted.Data);
    }

    /// <summary>At small ka a gradient is that much smaller than the pressure beside it, which is what a residual is measured by.</summary>
    private static double ResidualGoalFor(RigFrame frame, Wavenumber k, ScatteringOptions options)
    {
        double leastKa = k.Value * frame.Rig.Arrays.Min(array => array.Radius);
        return frame.Rig.HearsGradient && leastKa < 1 ? Math.Max(LeastResidual, leastKa * options.ResidualGoal) : options.ResidualGoal;
    }

    private BlockSystem? WithoutListeners()
    {
        if (Frame.Scatterers is not { } frame)
        {
            return null;
        }

        int[] orders = Array.ConvertAll(Frame.ScattererIndices, sphere => ScatteringOrders[sphere]);
        return orders.SequenceEqual(Basis.Orders) ? this : new(frame, Basis.Wavenumber, orders, Options, ResidualGoal, orders);
    }

    private Complex Radiate(int sphere, ReadOnlySpan<Complex> surface, Vector3D point)
    {
        var response = Spheres[sphere];
        var offset = Basis.InFrame(point - Frame.Rig.Arrays[sphere].Centre);
        var (radial, harmonics) = (new Complex[response.Order + 1], new double[surface.Length]);
        SphericalBessel.ScaledHankel(Basis.Wavenumber.Value * offset.Length, response.Scale, radial);
        SphericalHarmonics.EvaluateReal(response.Order, offset, harmonics);

        var pressure = Complex.Zero;
        for (int n = 0; n <= response.Order; n++)
        {
            var angular = Complex.Zero;
            for (int index = n * n; index < (n + 1) * (n + 1); index++)
            {
                angular += harmonics[index] * surface[index];
            }

            pressure += response.ScaledEmission[n] * radial[n] * angular;
        }

        return pressure;
    }
}
