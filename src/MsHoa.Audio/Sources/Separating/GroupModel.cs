using System.Collections.Concurrent;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;

namespace MsHoa.Audio.Sources;

/// <summary>
/// All that one group needs to take sources out of its capsules, and to encode the rest. Its vectors are on the bins of the short-time
/// transform, in the sign of an FFT, and for the capsules as they were recorded. It never changes.
/// </summary>
internal sealed class GroupModel
{
    /// <summary>
    /// The level of the rest is measured in the ambisonic signals up to this order, in which a diffuse field is nearly white.
    /// </summary>
    private const int ProbeOrder = 2;

    /// <summary>A source that passes nearer to a sphere's centre than this many radii is steered to as if it were there.</summary>
    private const double NearestRadii = 1.2;

    private readonly Node[] nodes;
    private readonly Complex[][] compensations;

    /// <summary>The bins of the filters' grid to each of the transform.</summary>
    private readonly int stride;

    public GroupModel(RigGroup group, DesignPlan plan, Workers workers, IProgress<double>? progress)
    {
        var (rig, options, grid, _) = plan;
        int size = ShortTimeGrid.SizeForSeparation(options.SampleRate);
        (Group, Origin, Capsules) = (group, rig.NearestArray(group.Middle), rig.EnabledChannels.Length);
        (stride, Bins, compensations) = (grid.Size / size, size / 2 + 1, grid.Compensations(rig, size, size / 2 + 1));
        RequireRoom(plan);

        ConcurrentDictionary<double, Node> solved = [];
        Rest = new(MovableEncoder.Solve(plan, null, (hertz, bin, inner) => solved[hertz] = NodeOf(bin, inner), workers, progress));
        nodes = [.. Enumerable.Range(0, Rest.Encoder.Bins.Length).Select(node => solved[Rest.Encoder.Frequency(node)])];

        Probes = [.. Enumerable.Range(0, SphericalHarmonics.Count(ProbeOrder)).Select(_ => new BinVectors(Bins, Capsules))];
        foreach (var (channel, probe) in Probes.Index())
        {
            Interpolate(node => nodes[node].Probes.Column(channel), (weight, compensation) => weight * compensation, probe);
        }

        ProbePowers = new(Bins, 1);
        Interpolate(node => nodes[node].ProbePower, (power, _) => power, ProbePowers);
    }

    public RigGroup Group { get; }

    /// <summary>The centre of the array at which a source's signal is reckoned, in metres. No source can be there.</summary>
    public Vector3D Origin { get; }

    public int Capsules { get; }

    public int Bins { get; }

    /// <summary>The filters of the rest.</summary>
    public MovingFilters Rest { get; }

    /// <summary>For each probe, the weights of the capsules.</summary>
    public BinVectors[] Probes { get; }

    /// <summary>The power of all probes together, in a rest whose whitened power is 1.</summary>
    public BinVectors ProbePowers { get; }

    /// <summary>Fills in what the capsules hear of a source, a, and the weights of its beam, (W K Wᴴ + σI)⁻¹ a.</summary>
    public void Steer(Vector3D position, BinVectors steering, BinVectors beam)
    {
        var fronts = WhitenedResponse.WavefrontsOf([Place.At(ClearOfSpheres(position), Origin)], [.. nodes.Select(node => node.Response)]);
        MatrixView<float> whitened = new(nodes[0].Response.Rows, 1), single = new(whitened.Rows, 1);
        MatrixView<Complex> pressures = new(Capsules, nodes.Length), weights = new(Capsules, nodes.Length);
        foreach (var (index, node) in nodes.Index())
        {
            node.Response.Steer(fronts, whitened);
            SingleProduct.MultiplyComplex(node.Factor, whitened, single);
            single.CopyTo(pressures.ColumnRange(index, 1));
            SingleProduct.MultiplyComplex(node.InverseAdjoint, whitened, single);
            single.CopyTo(weights.ColumnRange(index, 1));
        }

        Interpolate(pressures.Column, (pressure, compensation) => Complex.Conjugate(pressure) / compensation, steering);
        Interpolate(weights.Column, (weight, compensation) => weight * compensation, beam);
    }

    /// <summary>What is left of a bin at the top of the band, where the filters fade out.</summary>
    public double Fade(int bin) => bin * stride <= Rest.Encoder.Plan.Grid.LastBin ? Rest.Encoder.Plan.Grid.Fade(bin * stride) : 0;

    private static void RequireRoom(DesignPlan plan)
    {
        double capsules = plan.Rig.Channels;
        double Entries(int bin) =>
            capsules * (BinEncoder.ResponseAt(plan.Rig, plan.Grid.Frequency(bin), plan.Options).WaveCount + 3 * capsules);

        // Single precision takes half of a complex entry.
        MemoryBudget.Require(
            $"Separating sources among {capsules} close capsules", [.. plan.Interpolation.Nodes.Reverse().Select(bin => Entries(bin) / 2)]);
    }

    private Node NodeOf(BinEncoder bin, Workers workers)
    {
        var (root, probes) = (bin.Encoder.RootOfCovariance(), bin.Encoder.Weights(Origin, ProbeOrder, workers));
        double power = Vectors.SquaredNorm(Product.Of(root, probes, workers).Data);
        return new(new(bin, workers), root.Adjoint.ToSingle(), bin.Encoder.Whitening(workers).Adjoint.ToSingle(), probes, [power]);
    }

    private Vector3D ClearOfSpheres(Vector3D position) => Group.Rig.Spheres.Aggregate(position, (moved, sphere) =>
        sphere.Position + Math.Max(NearestRadii * sphere.Array.Radius, (moved - sphere.Position).Length) * (moved - sphere.Position)
            .DirectionOrUp());

    /// <summary>From vectors at the nodes to the bins, where each element is adjusted with its capsule's compensation.</summary>
    private void Interpolate(Func<int, Span<Complex>> atNode, Func<Complex, Complex, Complex> adjust, BinVectors target)
    {
        var (_, _, grid, interpolation) = Rest.Encoder.Plan;
        var values = new Complex[atNode(0).Length];
        for (int bin = 0; bin * stride <= grid.LastBin; bin++)
        {
            interpolation[bin * stride].Apply(atNode, static (own, node) => own(node), values);
            for (int element = 0; element < values.Length; element++)
            {
                target.Set(bin, element, adjust(values[element], compensations[element][bin]));
            }
        }
    }

    /// <summary>The model at one frequency, with L and L⁻ᴴ for L Lᴴ = W K Wᴴ + σI.</summary>
    private sealed record Node(
        WhitenedResponse Response, MatrixView<float> Factor, MatrixView<float> InverseAdjoint, MatrixView<Complex> Probes, Complex[] ProbePower);
}
