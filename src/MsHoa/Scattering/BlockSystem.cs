using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// (I − g (S|R) e) u = g A′ for one rig, wavenumber and set of orders. The unknowns u are the spheres' surface pressure coefficients,
/// stacked as <see cref="Basis"/> says, and the capsule pressures are Y u. Nothing large is made until a job needs it.
/// </summary>
internal sealed class BlockSystem
{
    private readonly Lazy<Complex[]> gain, scaledGain, scaledEmission, scaledBessel;
    private readonly Lock gate = new();
    private MutualTranslation? interaction;
    private DirectSolver? direct;
    private Sector[]? sectors;

    public BlockSystem(RigFrame frame, Wavenumber k, int[] orders, ScatteringOptions options)
    {
        (Frame, Options) = (frame, options);
        Basis = new(k, frame.ToWorld, frame.Centres, orders);
        Spheres = [.. frame.Rig.Arrays.Select((array, sphere) => new SphereResponse(k.Value * array.Radius, orders[sphere]))];
        Sampling = new(frame, Basis);
        gain = new(() => ByRow(Spheres.Select(sphere => sphere.TrueGain)));
        scaledGain = new(() => ByRow(Spheres.Select(sphere => sphere.Gain)));
        scaledEmission = new(() => ByRow(Spheres.Select(sphere => sphere.Emission)));
        scaledBessel = new(() => ByRow(Spheres.Select(sphere => sphere.Bessel)));
    }

    public RigFrame Frame { get; }

    public ScatteringOptions Options { get; }

    public WaveBasis Basis { get; }

    public SphereResponse[] Spheres { get; }

    public CapsuleSampling Sampling { get; }

    public int Size => Basis.Count;

    public int CapsuleCount => Frame.Rig.CapsuleCount;

    public Sector[] Sectors => sectors ??= Split(Frame.Symmetry, Basis.Orders);

    /// <summary>g for each row.</summary>
    public Complex[] Gain => gain.Value;

    /// <summary>g for each row, scaled as <see cref="SphereResponse"/> and <see cref="Interaction"/> have it.</summary>
    public Complex[] ScaledGain => scaledGain.Value;

    public Complex[] ScaledEmission => scaledEmission.Value;

    public Complex[] ScaledBessel => scaledBessel.Value;

    /// <summary>Repeats each sphere's value for a degree over the rows of that degree.</summary>
    public static Complex[] ByRow(IEnumerable<Complex[]> bySphereAndDegree) =>
        [.. bySphereAndDegree.SelectMany(byDegree => byDegree.SelectMany((value, n) => Enumerable.Repeat(value, 2 * n + 1)))];

    /// <summary>The sectors of expansions of these orders that match this system's own.</summary>
    public Sector[] Split(Solver symmetry, int[] orders) => Sector.Split(symmetry, orders, Basis.Orders.Max());

    /// <summary>g A′, a column for each field.</summary>
    public MatrixView<Complex> Excite(IReadOnlyList<SoundField> fields, Workers workers)
    {
        var columns = new MatrixView<Complex>(Size, fields.Count);
        workers.For(3e3 * Size * fields.Count).Each(fields.Count * Spheres.Length, job =>
        {
            var (field, sphere) = Math.DivRem(job, Spheres.Length);
            var local = columns.Column(field)[Basis.Offsets.Part(sphere)];
            fields[field].AddExpansion(Frame.Rig.Arrays[sphere].Centre, 1, Spheres[sphere].Scale, local);
            Basis.Rotation.ApplyInverse(local);
        });
        columns.ScaleRows(ScaledGain, workers);
        return columns;
    }

    /// <summary>The field that spheres with these surface coefficients scatter to a point outside them: Σ e u h_n(kr) Y.</summary>
    public Complex Radiate(ReadOnlySpan<Complex> surface, Vector3D point)
    {
        var pressure = Complex.Zero;
        for (int sphere = 0; sphere < Spheres.Length; sphere++)
        {
            var (response, offset) = (Spheres[sphere], Basis.InFrame(point - Frame.Rig.Arrays[sphere].Centre));
            var own = surface[Basis.Offsets.Part(sphere)];
            var (radial, harmonics) = (new Complex[response.Order + 1], new double[own.Length]);
            SphericalBessel.ScaledHankel(Basis.Wavenumber.Value * offset.Length, response.Scale, radial);
            SphericalHarmonics.EvaluateReal(response.Order, offset, harmonics);
            for (int n = 0; n <= response.Order; n++)
            {
                var angular = Complex.Zero;
                for (int index = n * n; index < (n + 1) * (n + 1); index++)
                {
                    angular += harmonics[index] * own[index];
                }

                pressure += response.Emission[n] * radial[n] * angular;
            }
        }

        return pressure;
    }

    /// <summary>The off-diagonal S|R, scaled to meet <see cref="ScaledGain"/> and <see cref="ScaledEmission"/>.</summary>
    public MutualTranslation Interaction(Workers workers) => interaction ??= MutualTranslation.Singular(
        Basis.Wavenumber.Value, Basis.Centres, Basis.Orders, Array.ConvertAll(Spheres, sphere => sphere.Scale), workers);

    /// <summary>The factored system, made once. A cancelled attempt leaves nothing behind.</summary>
    public DirectSolver Factored(Workers workers)
    {
        while (!gate.TryEnter(millisecondsTimeout: 50))
        {
            workers.Cancellation.ThrowIfCancellationRequested();
        }

        try
        {
            return direct ??= new(this, workers);
        }
        finally
        {
            gate.Exit();
        }
    }
}
