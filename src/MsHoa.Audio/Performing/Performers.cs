using static MsHoa.Audio.Performing.Timbre;

namespace MsHoa.Audio.Performing;

/// <summary>The built-in synthetic voices and instruments. Their numbers are made up to resemble each, and nothing rests on them.</summary>
internal static class Performers
{
    private static readonly Timbre Bowed = new(
        (number, hertz) => (0.4 + Resonance(hertz, 450, 250) + 0.7 * Resonance(hertz, 2600, 900)) / Math.Pow(number, 1.3), Attack: 0.07)
    { Vibrato = 0.005, Noise = (0.05, 0.4) };

    private static readonly Timbre Flute =
        new((number, _) => 1 / Math.Pow(number, 2.1), Attack: 0.04) { Vibrato = 0.004, Noise = (0.09, 0.3) };

    private static readonly Timbre Clarinet =
        new((number, _) => (number % 2 == 1 ? 1 : 0.1) / Math.Pow(number, 1.4), Attack: 0.03) { Noise = (0.04, 0.3) };

    private static readonly Timbre Reed =
        new((number, hertz) => (0.3 + Resonance(hertz, 520, 300)) / number, Attack: 0.03) { Vibrato = 0.003, Noise = (0.05, 0.3) };

    private static readonly Timbre Horn = new((_, hertz) => Resonance(hertz, 350, 350), Attack: 0.06) { Noise = (0.02, 0.1) };

    /// <summary>A string that is plucked or struck at a fifth or so of its length.</summary>
    private static readonly Timbre Plucked =
        new((number, _) => double.SinPi(0.19 * number) / Math.Pow(number, 1.25), Attack: 0.003) { Decay = 0.9, Noise = (0.12, 0.008) };

    private static readonly Timbre Bell =
        new((number, _) =>
            number switch { 1 => 1, 4 => 0.4, 10 => 0.15, _ => 0.05 / number }, Attack: 0.002)
        { Decay = 0.5, Noise = (0.15, 0.006) };

    private static readonly Timbre Kick =
        new((number, _) => number == 1 ? 1 : 0, Attack: 0.002) { Decay = 0.08, Fall = 0.4, Noise = (0.4, 0.01) };
    private static readonly Timbre Snare = Kick with { Decay = 0.03, Noise = (1.2, 0.05) };

    /// <summary>The first two formants of a, e, i, o and u, in hertz.</summary>
    private static readonly (double First, double Second)[] Vowels = [(750, 1200), (450, 2000), (300, 2300), (480, 850), (330, 750)];

    /// <summary>Each with the MIDI note around which it plays.</summary>
    private static readonly Dictionary<string, (Timbre Timbre, Role Role, int Middle)> Instruments = new(StringComparer.OrdinalIgnoreCase)
    {
        ["violin"] = (Bowed, Role.Melody, 74),
        ["violin2"] = (Bowed, Role.Inner, 65),
        ["viola"] = (Bowed, Role.Inner, 57),
        ["cello"] = (Bowed, Role.Bass, 45),
        ["flute"] = (Flute, Role.Melody, 77),
        ["clarinet"] = (Clarinet, Role.Inner, 62),
        ["horn"] = (Horn, Role.Inner, 55),
        ["bassoon"] = (Reed, Role.Bass, 46),
        ["saxophone"] = (Reed, Role.Melody, 63),
        ["singer"] = (Vowel(Vowels[0]) with { Attack = 0.08, Vibrato = 0.01, Fall = 0 }, Role.Melody, 67),
        ["piano"] = (Plucked with { Decay = 1.4 }, Role.Chords, 58),
        ["vibraphone"] = (Bell, Role.Chords, 65),
        ["guitar"] = (Plucked, Role.Arpeggio, 52),
        ["bass"] = (Plucked with { Decay = 0.6 }, Role.Bass, 38),
    };

    /// <summary>Each with its usual pitch in hertz. They speak syllables, and no words of the language that they are named for.</summary>
    private static readonly Dictionary<string, double> Talkers = new(StringComparer.OrdinalIgnoreCase)
    {
        ["english"] = 205,
        ["french"] = 235,
        ["italian"] = 115,
        ["russian"] = 175,
    };

    private const string Drums = "drums", AnyVoice = "voice";

    public static string[] Names => [.. Talkers.Keys, .. Instruments.Keys, Drums];

    /// <summary>The name of a talker for a source that names none. Each index has its own pitch and syllables.</summary>
    public static string Voice(int index) => $"{AnyVoice} {index}";

    /// <summary>What one of them plays. All instruments with one seed play one piece.</summary>
    public static float[] Play(string name, int seed, int frames, int sampleRate)
    {
        var random = new Random(name.ToUpperInvariant().Aggregate(seed, (hash, letter) => unchecked(31 * hash + letter)));
        double seconds = (double)frames / sampleRate;
        var notes = Instruments.TryGetValue(name, out var own)
            ? new Piece(seed).Part(own.Role, own.Middle, seconds, random).Select(note => (own.Timbre, note))
            : name.Equals(Drums, StringComparison.OrdinalIgnoreCase) ? Beat(seconds)
            : Syllables(Talkers.GetValueOrDefault(name, 110 + 150 * random.NextDouble()), seconds, random);
        float[] signal = new float[frames];
        foreach (var (timbre, note) in notes)
        {
            timbre.Play(note, signal, sampleRate, random);
        }

        return signal;
    }

    private static Timbre Vowel((double First, double Second) formants) => new(
        (_, hertz) => Resonance(hertz, formants.First, 120) + 0.5 * Resonance(hertz, formants.Second, 160) + 60 / hertz, Attack: 0.03)
    { Fall = 0.1, Noise = (0.8, 0.06) };

    private static IEnumerable<(Timbre, Note)> Syllables(double pitch, double seconds, Random random)
    {
        const double PauseSeconds = 0.35, PausesPerSyllable = 0.25;
        for (double start = 0; start < seconds;)
        {
            double length = 0.08 + 0.17 * random.NextDouble(), hertz = pitch * (0.85 + 0.35 * random.NextDouble());
            yield return (Vowel(Vowels[random.Next(Vowels.Length)]), new(start, length, hertz, 0.5 + 0.5 * random.NextDouble()));
            start += length + (random.NextDouble() < PausesPerSyllable ? PauseSeconds : 0.05);
        }
    }

    /// <summary>A kick and a snare by turns, with a light stroke between them.</summary>
    private static IEnumerable<(Timbre, Note)> Beat(double seconds) =>
        from eighth in Enumerable.Range(0, (int)(2 * seconds / Piece.BeatSeconds) + 1)
        let isKick = eighth % 4 == 0
        select (isKick ? Kick : Snare, new Note(eighth * Piece.BeatSeconds / 2, 0.15, isKick ? 90 : 190, eighth % 2 == 0 ? 1 : 0.25));
}
