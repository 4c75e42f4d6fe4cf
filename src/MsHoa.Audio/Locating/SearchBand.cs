using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Locating;

/// <summary>The bins at which a rig looks for sources, with each group's model there. It never changes.</summary>
internal sealed class SearchBand
{
    /// <summary>Long enough to part the partials of a bass from those of its neighbours. Half of it lost such sources.</summary>
    private const double FrameSeconds = 0.064;

    /// <summary>A take too short for this many frames, such as an impulse response, gets shorter ones.</summary>
    private const int LeastFrames = 4;

    /// <summary>A bass has its power from here up.</summary>
    private const double LowHertz = 80;

    /// <summary>Neighbouring bins are at least this part of their frequency apart, so that each octave counts about alike.</summary>
    private const double BinSpacing = 0.05;

    /// <summary>The ka, over the root of its capsules, up to which a sphere has no strong grating lobe.</summary>
    private const double AliasingKa = 1.5;

    /// <summary>The kR of a group at the top of the band. A narrower beam would need too fine a grid.</summary>
    private const double MostSize = 18;

    /// <summary>
    /// The gain limit of a close group, which ranges by its width. In the faintest degrees, capsules that differ by 0.3 dB look like a near
    /// field, and trusting those made its ranges 8 % short.
    /// </summary>
    private const double CloseGainDb = 3;

    /// <summary>A source is looked for no nearer to a sphere's centre than this many radii.</summary>
    private const double NearestRadii = 3;

    /// <summary>Radians across a group by which the wavefronts of neighbouring distances on its grid may differ.</summary>
    private const double CurvatureStep = 2.5;

    /// <summary>One over the metres to a usual source, and to the nearest on a grid.</summary>
    private const double UsualNearness = 0.7, MostNearness = 3;

    public SearchBand(RecordingRig rig, int sampleRate, double seconds, double highHertz, Workers workers)
        : this(rig, WholeSamples.Groups(rig, sampleRate), sampleRate, seconds, (LowHertz, highHertz), workers)
    {
    }

    /// <summary>For any groups of a rig's channels. Those that share one rig share their model.</summary>
    public SearchBand(RecordingRig rig, RigGroup[] groups, int sampleRate, double seconds, (double Low, double High) hertz, Workers workers)
    {
        (Rig, SampleRate, Groups) = (rig, sampleRate, groups);
        Size = ShortTimeTransform.SizeFor(Math.Clamp(seconds / LeastFrames, FrameSeconds / 4, FrameSeconds), sampleRate);
        Hop = ShortTimeTransform.HopFor(Size);
        double aliasing = rig.EnabledGeometry.Arrays.Max(array => AliasingKa * Math.Sqrt(array.CapsuleCount) / array.Radius);
        double topWavenumber = Math.Min(aliasing, MostSize / Groups.Max(group => group.Radius));
        double top = Math.Min(topWavenumber * rig.SpeedOfSound / (2 * Math.PI), Math.Min(hertz.High, 0.45 * sampleRate));
        List<int> bins = [(int)Math.Ceiling(Math.Min(hertz.Low, top / 2) * Size / sampleRate)];
        while (bins[^1] + Math.Max(1, (int)(BinSpacing * bins[^1])) is var next && next <= top * Size / sampleRate)
        {
            bins.Add(next);
        }

        (Bins, Hertz) = ([.. bins], [.. bins.Select(bin => (double)bin * sampleRate / Size)]);
        static FilterOptions Options(RigGroup group) =>
            new() { Order = 0, MaxGainDb = group.IsClose ? CloseGainDb : WhitenedResponse.MaxGainDb };
        var models = Groups.DistinctBy(group => group.Rig).ToDictionary(group => group.Rig, group => FrequencySweep.Run(
            Hertz,
            own => BinEncoder.DemandAt(group.Rig, own, Options(group)),
            workers,
            _ => { },
            (own, inner) => new WhitenedResponse(BinEncoder.At(group.Rig, own, Options(group), inner), inner)));
        Responses = Array.ConvertAll(Groups, group => models[group.Rig]);
    }

    public RecordingRig Rig { get; }

    public RigGroup[] Groups { get; }

    public int SampleRate { get; }

    /// <summary>The samples in a frame.</summary>
    public int Size { get; }

    /// <summary>The samples from one frame to the next.</summary>
    public int Hop { get; }

    /// <summary>The bins of the transform, ascending. Elsewhere a bin is an index into these.</summary>
    public int[] Bins { get; }

    public double[] Hertz { get; }

    /// <summary>For each group and bin.</summary>
    public WhitenedResponse[][] Responses { get; }

    public WhitenedResponse.Wavefronts WavefrontsOf(Place[] places, int group) => WhitenedResponse.WavefrontsOf(places, Responses[group]);

    public int NearestGroup(Vector3D position) => Groups.Index().MinBy(group => (group.Item.Middle - position).Length).Index;

    /// <summary>A position as its nearest group sees it.</summary>
    public Place PlaceAt(Vector3D position) => Place.At(position, Groups[NearestGroup(position)].Origin);

    /// <summary>The kR of a group at a bin.</summary>
    public double SizeOf(RigGroup group, Index bin) => 2 * Math.PI * Hertz[bin] / Rig.SpeedOfSound * group.Radius;

    public bool IsClear(Place place) => place.IsClearOf(Rig.Geometry, NearestRadii);

    /// <summary>Directions about half a beam apart at a bin around a group, at as many distances as it can tell apart.</summary>
    public Place[] Grid(RigGroup group, int bin)
    {
        double size = SizeOf(group, bin);
        double nearest = Math.Min(MostNearness, 1 / (NearestRadii * group.Radius));
        int shells = (int)Math.Round(size * group.Radius / 2 * nearest / CurvatureStep);
        IEnumerable<double> nearnesses = shells <= 1
            ? [Math.Min(UsualNearness, nearest / 2)]
            : Enumerable.Range(0, shells).Select(shell => (shell + 0.5) / shells * nearest);
        var directions = CapsuleLayouts.Fibonacci((int)(6 * (size + 3) * (size + 3)));
        return [.. nearnesses.SelectMany(nearness => directions.Select(direction => new Place(group.Middle, direction, nearness)))];
    }
}
