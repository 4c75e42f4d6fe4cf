using System.CommandLine;
using MsHoa.Audio;
using MsHoa.Audio.Filters;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Cli.Commands;

/// <summary>The options that describe filters.</summary>
internal sealed class FilterFlags
{
    private readonly Option<double?> maxGain =
        Flag.Real("--max-gain", "The most that capsule noise is amplified. [default: 20]", "dB", -20, 80);
    private readonly Option<bool> noEqualization = new("--no-eq") { Description = "Let each order fade above spatial aliasing." };
    private readonly Option<bool> noAnchor = new("--no-anchor") { Description = "Encode at the listener even where the rig cannot hear." };
    private readonly Option<Coupling?> coupling = Flag.Choice<Coupling>("--coupling", "The scattering that is modelled. [default: full]");

    public Option<int?> Order { get; } = Flag.Whole("--order", "The ambisonic order. [default: 4]", 0, Limits.MostOrder);

    public Option<Vector3D?> At { get; } = Flag.Position("--at", "Where the listener is. [default: 0,0,0]", Limits.MostDistance);

    public Option<int?> Taps { get; } =
        Flag.Whole("--taps", "The filters' length. [default: 1024 at 48 kHz, or what the rig needs]", Limits.LeastTaps, Limits.MostTaps);

    public Option<AmbisonicNormalization?> Normalization { get; } =
        Flag.Choice<AmbisonicNormalization>("--normalization", "The scaling of the ambisonic signals. [default: sn3d]");

    public Option[] All => [Order, At, maxGain, Taps, noEqualization, noAnchor, Normalization, coupling];

    /// <summary>The options of the command line, with those that it does not give taken from <paramref name="defaults"/>.</summary>
    public FilterOptions Read(Invocation run, FilterOptions defaults) => defaults with
    {
        Order = run.Get(Order) ?? defaults.Order,
        Listener = run.Get(At) ?? defaults.Listener,
        MaxGainDb = run.Get(maxGain) ?? defaults.MaxGainDb,
        Taps = run.Get(Taps) ?? defaults.Taps,
        Equalize = defaults.Equalize && !run.Get(noEqualization),
        Anchored = defaults.Anchored && !run.Get(noAnchor),
        Normalization = run.Get(Normalization) ?? defaults.Normalization,
        Coupling = run.Get(coupling) ?? defaults.Coupling,
        MaxThreads = run.Threads,
    };
}
