namespace MsHoa.Audio.Performing;

/// <summary>What an instrument does in a piece.</summary>
internal enum Role
{
    Melody,

    /// <summary>Held notes of the chord, between the melody and the bass.</summary>
    Inner,

    /// <summary>The chord, broken into eighth notes.</summary>
    Arpeggio,

    /// <summary>The whole chord, struck.</summary>
    Chords,

    Bass,
}

/// <summary>A piece in C major, in bars of four beats, whose chords follow from a seed. So all parts share their harmonics.</summary>
internal sealed class Piece(int seed)
{
    public const double BeatSeconds = 0.55;

    private const int BeatsInBar = 4, DegreesInOctave = 7;

    /// <summary>The seconds by which a player may be late, and the beats by which a note is let go before the next.</summary>
    private const double MostLate = 0.015, Gap = 0.08;

    private static readonly int[] Semitones = [0, 2, 4, 5, 7, 9, 11];

    /// <summary>The root of each bar, as a degree of the scale.</summary>
    private static readonly int[][] Progressions = [[0, 4, 5, 2, 3, 0, 3, 4], [0, 5, 3, 4, 0, 5, 1, 4], [5, 3, 0, 4, 5, 3, 4, 0]];

    /// <summary>The beats of each note in a bar of melody. The last is for the end of a phrase.</summary>
    private static readonly double[][] Rhythms =
        [[1, 0.5, 0.5, 1, 1], [1.5, 0.5, 1, 1], [1, 1, 1.5, 0.5], [0.5, 0.5, 1, 1, 0.5, 0.5], [1, 1, 2]];

    /// <summary>The notes of one part for some seconds, around a MIDI note.</summary>
    public IEnumerable<Note> Part(Role role, int middle, double seconds, Random random)
    {
        int home = Enumerable.Range(0, 11 * DegreesInOctave).MinBy(degree => Math.Abs(Midi(degree) - middle)), last = home;
        int[] roots = Progressions[(uint)seed % Progressions.Length];
        for (int bar = 0; bar * BeatsInBar * BeatSeconds < seconds; bar++)
        {
            int root = roots[bar % roots.Length];
            var strokes = role == Role.Melody ? Melody(root, bar, home, ref last, random) : Accompaniment(role, root, home);
            foreach (var (beat, beats, degree) in strokes)
            {
                double start = (bar * BeatsInBar + beat) * BeatSeconds + MostLate * random.NextDouble();
                double level = (beat % 2 == 0 ? 1 : 0.8) * (0.85 + 0.15 * random.NextDouble());
                yield return new(start, (beats - Gap) * BeatSeconds, 440 * Math.Pow(2, (Midi(degree) - 69) / 12.0), level);
            }
        }
    }

    private static int Midi(int degree) => 12 * (degree / DegreesInOctave) + Semitones[degree % DegreesInOctave];

    /// <summary>The degree nearest to another that is one of some steps above a root, in any octave.</summary>
    private static int Nearest(int target, int root, params int[] steps) => Enumerable.Range(target - 4, 9)
        .Where(degree => steps.Contains((degree + DegreesInOctave - root) % DegreesInOctave)).MinBy(degree => Math.Abs(degree - target));

    private static Stroke[] Accompaniment(Role role, int root, int home)
    {
        int bottom = Nearest(home, root, 0), low = Nearest(home, root, 0, 2, 4), next = Nearest(low + 2, root, 0, 2, 4);
        int[] broken = [0, 4, 7, 9, 7, 4, 7, 4], chord = [low, next, Nearest(next + 2, root, 0, 2, 4)];
        return role switch
        {
            Role.Bass => [new(0, 1.5, bottom), new(1.5, 0.5, bottom), new(2, 1, bottom + 4), new(3, 1, bottom)],
            Role.Arpeggio =>
                [.. broken.Select((step, eighth) => new Stroke(eighth / 2.0, Math.Min(1.5, BeatsInBar - eighth / 2.0), bottom + step))],
            Role.Chords => [.. chord.SelectMany(degree => new Stroke[] { new(0, 1.5, degree), new(1.5, 1.5, degree), new(3, 1, degree) })],
            _ => [new(0, 2, next), new(2, 1, low), new(3, 1, next)],
        };
    }

    /// <summary>It moves by steps and turns back towards its home, with a note of the chord on each beat.</summary>
    private static Stroke[] Melody(int root, int bar, int home, ref int last, Random random)
    {
        const int Range = 3, BarsInPhrase = 4;
        double[] rhythm = bar % BarsInPhrase == BarsInPhrase - 1 ? Rhythms[^1] : Rhythms[random.Next(Rhythms.Length - 1)];
        var (strokes, beat, direction) = (new Stroke[rhythm.Length], 0.0, random.Next(2) == 0 ? 1 : -1);
        foreach (var (index, beats) in rhythm.Index())
        {
            direction = Math.Abs(last - home) >= Range ? Math.Sign(home - last) : direction;
            int step = last + direction, onChord = Nearest(step, root, 0, 2, 4);
            last = !double.IsInteger(beat) ? step : onChord != last ? onChord : Nearest(step + direction, root, 0, 2, 4);
            (strokes[index], beat) = (new(beat, beats, last), beat + beats);
        }

        return strokes;
    }

    /// <summary>A note within a bar.</summary>
    private readonly record struct Stroke(double Beat, double Beats, int Degree);
}
