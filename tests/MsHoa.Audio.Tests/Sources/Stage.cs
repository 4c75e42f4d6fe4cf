using System.Collections.Concurrent;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Sources;

/// <summary>The rigs and talkers that the tests of sources share.</summary>
internal static class Stage
{
    public const double Seconds = 3, Wall = 0.75;

    private static readonly ConcurrentDictionary<string, Lazy<object>> Made = [];

    public static Vector3D[] Places { get; } = [new(1.7, 0.3, 0.1), new(-0.5, 1.8, 0.3), new(0.2, -1.1, -0.2)];

    public static (Vector3D, float[])[] Talkers { get; } = [.. Places.Select((place, index) => (place, Room.Talk(index, Seconds)))];

    public static IEnumerable<LocatedSource> Given => Places.Select(place => new LocatedSource(place));

    public static FilterOptions Options { get; } = new() { Order = Room.Order, SampleRate = Room.Rate };

    public static RecordingRig Rig(string name) => name switch
    {
        "one" => RecordingRig.Preset("em32"),
        "close" => new(MsHoa.Geometry.Rig.Line(SphericalArray.Em32(), 2, 0.2, Vector3D.UnitY)),
        "wide" => Triangle(SphericalArray.Em32()),
        "tetra" => Triangle(SphericalArray.Tetrahedral()),
        _ => throw new ArgumentException("No such rig.", nameof(name)),
    };

    /// <summary>
    /// The room of a rig, with noise 45 dB down. One that is wide stands a centimetre and a degree off, in warmer air, on recorders a
    /// millisecond apart.
    /// </summary>
    public static Room RoomOf(string name, double wall, double noise = 0.0056) => Once<Room>($"room {name} {wall} {noise}", () =>
    {
        var (rig, random) = (Rig(name), new Random(5));
        var built = name is "one" or "close" ? rig : new(
            rig.Spheres.Select((sphere, index) => sphere with
            {
                Position = sphere.Position + 0.01 * random.Direction(),
                Orientation = Orientation.FromYawPitchRoll(index % 2 == 0 ? 1 : -1) * sphere.Orientation,
                Delay = 0.001 * (index - 1),
            }),
            1.005 * rig.SpeedOfSound);
        return new(built, name == "close" ? Coupling.Full : Coupling.None) { Wall = wall, Noise = noise };
    });

    public static AudioBuffer TakeInRoom(string name) => Once($"take {name}", () => RoomOf(name, Wall).Record(Talkers));

    public static IReadOnlyList<LocatedSource> FoundInRoom(string name) =>
        Once($"found {name}", () => SourceLocator.Locate(Rig(name), TakeInRoom(name)));

    public static SourceFilters FiltersOf(string name) => Once($"filters {name}", () => SourceFilters.Design(Rig(name), Options));

    /// <summary>500 Hz at unit amplitude, which fades in and out over a fifth of a second.</summary>
    public static float[] Tone(double seconds) =>
    [
        .. from sample in Enumerable.Range(0, (int)(seconds * Room.Rate))
           let time = (double)sample / Room.Rate
           select (float)(double.SinPi(1000 * time) * Math.Pow(double.SinPi(Math.Min(0.5, 2.5 * Math.Min(time, seconds - time))), 2)),
    ];

    /// <summary>In the worst 16 ms and channel of that tone, the power above 3 kHz against that of the pressure.</summary>
    public static double ClickDb(AudioBuffer ambix)
    {
        const int Size = 256;
        var (window, channels) = (MathNet.Numerics.Window.Hann(Size), Enumerable.Range(0, ambix.Channels).Select(ambix.Channel).ToArray());
        double Power(int channel, int start, double low)
        {
            var spectrum = Signals.Spectrum(window.Select((weight, sample) => (float)weight * channels[channel][start + sample]), Size);
            return Signals.Bins(low, 7000, Size, Room.Rate).Sum(bin => Math.Pow(spectrum[bin].Magnitude, 2));
        }

        return Enumerable.Range(40, (int)ambix.Length / (Size / 2) - 80).Select(frame => frame * Size / 2).Max(start =>
            Signals.Decibels(Enumerable.Range(0, ambix.Channels).Max(channel => Power(channel, start, 3000)) / Power(0, start, 100)));
    }

    public static AudioBuffer Encode(this SourceFilters filters, AudioSource take, IEnumerable<LocatedSource> sources, ListenerPath path) =>
        AudioBuffer.Collect(filters.Options.Channels, take.SampleRate, sink => filters.Encode(take, sources, path, sink));

    public static ListenerPath At(Vector3D position) => new((0, new(position)));

    private static T Once<T>(string key, Func<T> make) => (T)Made.GetOrAdd(key, new Lazy<object>(() => make())).Value;

    private static RecordingRig Triangle(SphericalArray array) => new(
        new Vector3D[] { new(0.8, 0.6, 0), new(-0.8, 0.5, 0), new(0.5, -0.5, 0) }.Select((position, index) =>
            new RigSphere(array) { Position = position, Orientation = Orientation.FromYawPitchRoll(70 * index) }));
}
