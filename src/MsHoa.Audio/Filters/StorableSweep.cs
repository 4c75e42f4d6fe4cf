using System.Globalization;
using System.Text;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Filters;

/// <summary>A job whose result at each frequency has a known shape, and so can be kept in a work folder and shared out.</summary>
/// <param name="Kind">Names the job in its fingerprint.</param>
/// <param name="Rig">The rig.</param>
/// <param name="Options">The settings, without those that play no part.</param>
/// <param name="Frequencies">Hertz, ascending: those that are known to be needed before any is solved.</param>
internal abstract record StorableSweep(string Kind, RecordingRig Rig, FilterOptions Options, double[] Frequencies)
{
    /// <summary>The encoders that are made at each frequency.</summary>
    public int Encoders { get; init; } = 1;

    public Demand DemandAt(double hertz) => Encoders * BinEncoder.DemandAt(Rig, hertz, Options);

    /// <summary>
    /// Finds the listener's anchor, and claims the folder if there is one. A folder that was begun without anchoring, as by version
    /// 1.0, is finished that way, so that none of its work is lost.
    /// </summary>
    public SweepRun Start(WorkFolder? folder, Workers workers)
    {
        var anchor = Hearing.AnchorOf(Rig, Options, Frequencies[^1], workers);
        string plain = Describe();
        if (anchor.Slides && folder is not null && WorkStore.IsClaimedBy(folder, plain))
        {
            return new(Anchor.Fixed(Options.Listener), new(folder, plain), IsAnchored: false);
        }

        return new(anchor, folder is null ? null : new(folder, anchor.Slides ? $"{plain}\nanchored" : plain), Options.Anchored);
    }

    /// <summary>A result of the right shape, filled with zeros.</summary>
    public abstract IStorable Blank(double hertz);

    /// <summary>Makes sure that the store holds the result at a frequency, and gives its length.</summary>
    public abstract int Keep(double hertz, SweepRun run, Workers workers);

    /// <summary>
    /// The text whose hash is the fingerprint. Stored folders depend on it, so it must never change for a job that exists. Directions
    /// are rounded, since machines differ in the last digit of a sine.
    /// </summary>
    private string Describe()
    {
        var text = new StringBuilder(Kind);
        static string Rounded(double number) => (Math.Round(number, 9) + 0).ToString("R", CultureInfo.InvariantCulture);
        void Add(params IEnumerable<double> numbers) => text.Append('\n').AppendJoin(' ', numbers.Select(Rounded));

        var listener = Options.Listener;
        Add(Options.Order, listener.X, listener.Y, listener.Z, Options.SampleRate, Options.Taps ?? 0, Options.MaxGainDb);
        Add(Options.Equalize ? 1 : 0, (int)Options.Normalization, (int)Options.Coupling, Rig.SpeedOfSound);
        foreach (var (sphere, array) in Rig.Spheres.Zip(Rig.EnabledGeometry.Arrays))
        {
            Add(array.Radius, array.Centre.X, array.Centre.Y, array.Centre.Z, sphere.GainDb, sphere.Delay, sphere.Array.CapsuleCount);
            Add(array.Directions.SelectMany(direction => new[] { direction.X, direction.Y, direction.Z }));
            if (array.Surface != Surface.Rigid)
            {
                text.Append(array.Surface == Surface.Open ? "\nopen" : "\nimpedance");
                Add(array.Surface.SpecificImpedance is { } zeta ? [zeta.Real, zeta.Imaginary] : [array.Pattern]);
            }
        }

        return text.ToString();
    }
}

/// <summary>A <see cref="StorableSweep"/> with the type of its results.</summary>
internal sealed record StorableSweep<T>(
    string Kind, RecordingRig Rig, FilterOptions Options, double[] Frequencies, Func<double, T> Empty, Func<double, Anchor, Workers, T> Compute)
    : StorableSweep(Kind, Rig, Options, Frequencies)
    where T : IStorable
{
    public override IStorable Blank(double hertz) => Empty(hertz);

    public override int Keep(double hertz, SweepRun run, Workers workers) => Result(hertz, run, workers).Length();

    public T Result(double hertz, SweepRun run, Workers workers)
    {
        if (run.Store is null)
        {
            return Compute(hertz, run.Anchor, workers);
        }

        var result = Empty(hertz);
        result.Unpack(run.Store.GetOrCompute(hertz, result.Length(), () => Compute(hertz, run.Anchor, workers).Pack()));
        return result;
    }
}

/// <summary>One run of a <see cref="StorableSweep"/>.</summary>
/// <param name="Anchor">Where its listener is encoded.</param>
/// <param name="Store">Where its results are kept, if anywhere.</param>
/// <param name="IsAnchored">False if its options or its folder say so.</param>
internal sealed record SweepRun(Anchor Anchor, WorkStore? Store, bool IsAnchored);
