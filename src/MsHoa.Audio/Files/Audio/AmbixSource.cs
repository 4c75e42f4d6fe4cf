using System.Text.RegularExpressions;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;

namespace MsHoa.Audio.Files;

/// <summary>An ambisonic recording of any convention, read as AmbiX.</summary>
internal sealed partial class AmbixSource : AudioSource
{
    /// <summary>The FuMa channels in ACN order, and the square of each one's factor against SN3D.</summary>
    private const string Letters = "WYZXVTRSUQOMKLNP";
    private static readonly double[] Powers =
        [1 / 2.0, 1, 1, 1, 4 / 3.0, 4 / 3.0, 1, 4 / 3.0, 4 / 3.0, 8 / 5.0, 9 / 5.0, 45 / 32.0, 1, 45 / 32.0, 9 / 5.0, 8 / 5.0];

    /// <summary>The channels that a FuMa file holds follow from their number. Some have a higher order round than up.</summary>
    private static readonly string[] FumaSets =
        ["W", "WY", "WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ", "WXYZRSTUV", "WXYZRSTUVPQ", "WXYZRSTUVKLMNOPQ"];

    private readonly AudioSource source;
    private readonly (int Channel, float Gain)[] targets;
    private float[] scratch = [];

    private AmbixSource(AudioSource source, (int Channel, float Gain)[] targets)
        : base((int)Math.Pow(Math.Floor(Math.Sqrt(targets.Max(target => target.Channel))) + 1, 2), source.SampleRate, source.Length) =>
        (this.source, this.targets) = (source, targets);

    /// <summary>Null if no recording of that convention has so many channels.</summary>
    public static AudioSource? Of(AudioSource source, AmbisonicFormat format)
    {
        if (format == AmbisonicFormat.Fuma)
        {
            var channels = Array.Find(FumaSets, set => set.Length == source.Channels)?.Select(letter => Letters.IndexOf(letter));
            return channels is null
                ? null
                : new AmbixSource(source, [.. channels.Select(acn => (acn, (float)Math.Pow(Powers[acn], -0.5)))]);
        }

        var fromN3d =
            Enumerable.Range(0, source.Channels).Select(acn => (acn, (float)Ambisonics.FromN3d(acn, AmbisonicNormalization.Sn3d)));
        return !double.IsInteger(Math.Sqrt(source.Channels)) ? null : format == AmbisonicFormat.Ambix ? source
            : new AmbixSource(source, [.. fromN3d]);
    }

    /// <summary>The convention that the names of the channels show, such as W, X, Y, Z or "Ambix W", if any.</summary>
    public static AmbisonicFormat? ConventionOf(IEnumerable<string> names) =>
        string.Concat(names.Take(4).Select(name => Axis().Matches(name) is [var only] ? only.Value.ToUpperInvariant() : "?")) switch
        {
            "WXYZ" or "WXY" or "WXY?" => AmbisonicFormat.Fuma,
            "WYZX" => AmbisonicFormat.Ambix,
            _ => null,
        };

    /// <summary>Whether the names are those of a tetrahedral microphone's capsules.</summary>
    public static bool IsAFormat(IEnumerable<string> names) => names.Count(Corner().IsMatch) >= 4;

    protected override void ReadWithin(long start, Span<float> samples)
    {
        int frames = samples.Length / Channels;
        var stored = Frames.Reserve(ref scratch, frames * targets.Length);
        source.Read(start, stored);
        samples.Clear();
        for (int frame = 0; frame < frames; frame++)
        {
            for (int own = 0; own < targets.Length; own++)
            {
                samples[frame * Channels + targets[own].Channel] = targets[own].Gain * stored[frame * targets.Length + own];
            }
        }
    }

    [GeneratedRegex(@"(?<!\p{L})[WXYZwxyz](?!\p{L})|(?<=\p{Ll})[WXYZ]$")]
    private static partial Regex Axis();

    [GeneratedRegex(@"(?<!\p{L})(FLU|FRD|BLD|BRU|LFU|RFD|LBD|RBU)(?!\p{L})", RegexOptions.IgnoreCase)]
    private static partial Regex Corner();
}
