using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;

namespace MsHoa.Audio.Separating;

/// <summary>
/// How one group hears a source, on the bins of a short-time transform, in the sign of an FFT and for the channels as they were recorded.
/// </summary>
/// <param name="Pressures">a: the channels, for a source that gives 1 at the group's origin.</param>
/// <param name="Direct">The same without the floor's echo, which stays in the rest.</param>
/// <param name="Beam">The weights of C⁻¹ a, where C is the covariance of a diffuse field of power 1 with the capsules' errors.</param>
internal sealed record Steering(Spectra Pressures, Spectra Direct, Spectra Beam);

/// <summary>All that one group needs to take sources out of its capsules, and to encode the rest. It never changes.</summary>
internal sealed class GroupModel
{
    /// <summary>
    /// The rest is measured in ambisonic signals, in which a diffuse field is nearly white: up to order 1, or to 2 with fewer groups than
    /// this.
    /// </summary>
    private const int ManyGroups = 4;

    /// <summary>Metres around a group that its filters provide for. Farther out, only the lowest bins follow a listener.</summary>
    private const double Margin = 0.1;

    /// <summary>A source that passes nearer to a sphere's centre than this many radii is steered to as if it were there.</summary>
    private const double NearestRadii = 1.2;

    private readonly Node[] nodes;
    private readonly int probeOrder;
    private readonly ConcurrentDictionary<int, Complex[][]> compensations = [];

    private GroupModel(RigGroup group, DesignPlan plan, int probeOrder, Workers workers, IProgress<double>? progress)
    {
        RequireRoom(plan);
        ConcurrentDictionary<double, Node> solved = [];
        (Group, this.probeOrder) = (group, probeOrder);
        Rest = MovableEncoder.Solve(plan, null, (hertz, bin, inner) => solved[hertz] = NodeOf(bin.Response, inner), workers, progress);
        nodes = [.. Enumerable.Range(0, Rest.Bins.Length).Select(node => solved[Rest.Frequency(node)])];
    }

    public RigGroup Group { get; }

    public int Probes => (probeOrder + 1) * (probeOrder + 1);

    /// <summary>The filters of the rest, in SN3D.</summary>
    public MovableEncoder Rest { get; }

    /// <summary>The path of a listener who stays at its middle.</summary>
    public ListenerPath AtHome => new((0, new(Group.Middle)));

    /// <summary>Solves each group of a rig at every frequency. All get one length of filter, and so one latency.</summary>
    public static GroupModel[] Of(RecordingRig rig, FilterOptions options, Workers workers, IProgress<double>? progress)
    {
        var groups = WholeSamples.Groups(rig, options.SampleRate);
        DesignPlan PlanOf(RigGroup group, FilterOptions settings) => DesignPlan.For(group.Rig, settings, group.Rig.Extent + Margin);
        int taps = Math.Max(Separator.LiveSize(options.SampleRate), groups.Max(group => PlanOf(group, options).Grid.Taps));
        var ofRest = options with { Taps = taps, Normalization = AmbisonicNormalization.Sn3d };
        GroupModel Solve(RigGroup group, int index) =>
            new(group, PlanOf(group, ofRest), groups.Length < ManyGroups ? 2 : 1, workers, progress.Part(index, groups.Length));
        return [.. groups.Select(Solve)];
    }

    public Steering Steer(Vector3D position, Floor? floor, int size)
    {
        var place = Place.At(ClearOfSpheres(position), Group.Origin);
        WhitenedResponse[] responses = [.. nodes.Select(node => node.Response)];
        var fronts = WhitenedResponse.WavefrontsOf([place], responses);
        var echo = WhitenedResponse.WavefrontsOf([floor?.Image(place) ?? place], responses);
        MatrixView<float> whitened = new(responses[0].Rows, 1), single = new(whitened.Rows, 1);
        MatrixView<Complex> Blank() => new(Group.Rig.EnabledChannels.Length, nodes.Length);
        var (direct, pressures, weights) = (Blank(), Blank(), Blank());
        foreach (var (index, node) in nodes.Index())
        {
            void Keep(MatrixView<float> factor, MatrixView<Complex> columns)
            {
                SingleProduct.MultiplyComplex(factor, whitened, single);
                single.CopyTo(columns.ColumnRange(index, 1));
            }

            node.Response.Steer(fronts, whitened);
            Keep(node.Factor, direct);
            if (floor is not null && FirGrid.Falling(Rest.Frequency(index) / Tiles.CoherentHertz - 1) is > 0 and var part)
            {
                node.Response.AddEchoes(echo, (_, wavenumber) => part * floor.Echo(place, wavenumber), whitened);
            }

            Keep(node.Factor, pressures);
            Keep(node.InverseAdjoint, weights);
        }

        static Complex AsRecorded(Complex pressure, Complex compensation) => Complex.Conjugate(pressure) / compensation;
        var whole = OnChannels(pressures.Column, size, AsRecorded);
        var beam = OnChannels(weights.Column, size, static (weight, compensation) => weight * compensation * (0.25 / Math.PI));
        return new(whole, floor is null ? whole : OnChannels(direct.Column, size, AsRecorded), beam);
    }

    /// <summary>The weights of each probe.</summary>
    public Spectra[] ProbeWeights(int size) =>
        [.. Enumerable.Range(0, Probes).Select(probe => OnChannels(node => nodes[node].Probes.Column(probe), size, Complex.Multiply))];

    /// <summary>
    /// At each bin, the power of all probes in a diffuse field of power 1 as a real part, and the rank as an imaginary part.
    /// </summary>
    public Spectra Diffuse(int size)
    {
        var spectra = new Spectra(size, signals: 1);
        Interpolate(node => nodes[node].Diffuse, size, (bin, values) => spectra[bin, 0] = values[0]);
        return spectra;
    }

    private static void RequireRoom(DesignPlan plan)
    {
        double capsules = plan.Rig.Channels;
        double Entries(int bin) =>
            capsules * (BinEncoder.ResponseAt(plan.Rig, plan.Grid.Frequency(bin), plan.Options).WaveCount + 3 * capsules);

        // Single precision takes half of a complex entry.
        MemoryBudget.Require(
            $"Separating sources among {capsules} close capsules", [.. plan.Interpolation.Nodes.Reverse().Select(bin => Entries(bin) / 2)]);
    }

    private Node NodeOf(Scattering.RigResponse response, Workers workers)
    {
        var encoder = AmbisonicEncoder.Untruncated(response, Regularization.MaxGain(WhitenedResponse.MaxGainDb), workers);
        var (root, probes) = (encoder.RootOfCovariance(), encoder.Weights(Group.Origin, probeOrder, workers));
        var whitened = new WhitenedResponse(new(response, encoder), workers);
        var diffuse = new Complex(4 * Math.PI * Vectors.SquaredNorm(Product.Of(root, probes, workers).Data), whitened.Rank);
        return new(whitened, root.Adjoint.ToSingle(), encoder.Whitening(workers).Adjoint.ToSingle(), probes, [diffuse]);
    }

    private Vector3D ClearOfSpheres(Vector3D position)
    {
        foreach (var sphere in Group.Rig.Spheres)
        {
            var offset = position - sphere.Position;
            position = sphere.Position + Math.Max(NearestRadii * sphere.Array.Radius, offset.Length) * offset.DirectionOrUp();
        }

        return position;
    }

    /// <summary>From the enabled capsules at the nodes to the channels at the bins, each adjusted with its gain and delay.</summary>
    private Spectra OnChannels(Func<int, Span<Complex>> atNode, int size, Func<Complex, Complex, Complex> adjust)
    {
        var (rig, spectra) = (Group.Rig, new Spectra(size, Group.Rig.Channels));
        var undo = compensations.GetOrAdd(size, _ => Rest.Plan.Grid.Compensations(rig, size, size / 2 + 1));
        Interpolate(atNode, size, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (bin, values) =>
        {
            for (int capsule = 0; capsule < values.Length; capsule++)
            {
                spectra[bin, rig.EnabledChannels[capsule]] = adjust(values[capsule], undo[capsule][bin]);
            }
        });
        return spectra;
    }

    /// <summary>By the plan's polynomials to the bins of the filters, and along lines between those to the bins of a transform.</summary>
    private void Interpolate(Func<int, Span<Complex>> atNode, int size, Action<int, Complex[]> keep)
    {
        var (_, _, grid, interpolation) = Rest.Plan;
        var onGrid = new MatrixView<Complex>(atNode(0).Length, grid.LastBin + 2);
        for (int bin = 0; bin <= grid.LastBin; bin++)
        {
            interpolation[bin].Apply(atNode, static (own, node) => own(node), onGrid.Column(bin));
        }

        var (values, weights) = (new Complex[onGrid.Rows], new double[2]);
        for (int bin = 0; (double)bin * grid.Size / size is var position && position <= grid.LastBin; bin++)
        {
            (weights[0], weights[1]) = (1 - position % 1, position % 1);
            new Stencil((int)position, weights).Apply(onGrid, static (own, column) => own.Column(column), values);
            keep(bin, values);
        }
    }

    /// <summary>The model at one frequency, with L and L⁻ᴴ for L Lᴴ = W K Wᴴ + σI.</summary>
    private sealed record Node(
        WhitenedResponse Response,
        MatrixView<float> Factor,
        MatrixView<float> InverseAdjoint,
        MatrixView<Complex> Probes,
        Complex[] Diffuse);
}
