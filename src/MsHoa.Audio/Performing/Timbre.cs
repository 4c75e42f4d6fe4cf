namespace MsHoa.Audio.Performing;

/// <summary>One note.</summary>
/// <param name="Start">Seconds.</param>
/// <param name="Length">The seconds for which it is held.</param>
/// <param name="Hertz">Its pitch.</param>
/// <param name="Level">Its amplitude.</param>
internal readonly record struct Note(double Start, double Length, double Hertz, double Level = 1);

/// <summary>The sound of an instrument or a vowel: harmonics that rise and die away, with a little breath or bow.</summary>
/// <param name="Partial">The amplitude of a harmonic, from its number and its hertz.</param>
/// <param name="Attack">The seconds in which a note rises.</param>
internal sealed record Timbre(Func<int, double, double> Partial, double Attack)
{
    /// <summary>Harmonics stop at these hertz, and at this number.</summary>
    private const double TopHertz = 14_000;
    private const int MostPartials = 48;

    private const double VibratoHertz = 5.3, VibratoOnsetSeconds = 0.35;

    /// <summary>The seconds in which a note that is let go falls by a neper, and the nepers after which it has ended.</summary>
    private const double ReleaseSeconds = 0.035, ReleaseNepers = 7;

    /// <summary>The part of its last sample that the noise keeps, which takes the edge off it.</summary>
    private const double NoiseMemory = 0.6;

    /// <summary>The seconds in which the fundamental falls by a neper. Higher harmonics fall faster, by the root of their number.</summary>
    public double Decay { get; init; } = double.PositiveInfinity;

    /// <summary>The part by which the pitch swings.</summary>
    public double Vibrato { get; init; }

    /// <summary>The part by which the pitch falls through a note.</summary>
    public double Fall { get; init; }

    /// <summary>The amplitude of the noise at the start of a note, and the seconds in which that falls by a neper.</summary>
    public (double Level, double Decay) Noise { get; init; } = (0, 1);

    /// <summary>A peak of unit height around some hertz, as a body or a throat makes it.</summary>
    public static double Resonance(double hertz, double centre, double width) => 1 / (1 + Math.Pow((hertz - centre) / width, 2));

    /// <summary>Adds a note to a signal.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public void Play(Note note, float[] signal, int sampleRate, Random random)
    {
        int count = Math.Min(MostPartials, (int)(Math.Min(TopHertz, 0.43 * sampleRate) / note.Hertz));
        double[] levels = [.. Enumerable.Range(1, count).Select(number => Partial(number, number * note.Hertz))];
        double[] losses = [.. Enumerable.Range(1, count).Select(number => Math.Exp(-Math.Sqrt(number) / (Decay * sampleRate)))];
        int first = (int)(note.Start * sampleRate), frames = (int)((note.Length + ReleaseNepers * ReleaseSeconds) * sampleRate);
        double phase = 0, hiss = 0;
        for (int frame = 0; frame < Math.Min(frames, signal.Length - first); frame++)
        {
            double time = (double)frame / sampleRate;
            double swing = Vibrato * Math.Min(1, time / VibratoOnsetSeconds) * double.SinPi(2 * VibratoHertz * time);
            phase += 2 * note.Hertz * (1 + swing - Fall * Math.Min(1, time / note.Length)) / sampleRate;

            // Each harmonic's sine follows from the two below it.
            var (sine, cosine) = double.SinCosPi(phase);
            double tone = 0, below = 0;
            for (int partial = 0; partial < count; partial++)
            {
                tone += sine * (levels[partial] *= losses[partial]);
                (below, sine) = (sine, 2 * cosine * sine - below);
            }

            hiss = NoiseMemory * hiss + random.NextDouble() - 0.5;
            double envelope = (1 - Math.Exp(-3 * time / Attack)) * Math.Exp(-Math.Max(0, time - note.Length) / ReleaseSeconds);
            signal[first + frame] += (float)(note.Level * envelope * (tone + hiss * Noise.Level * Math.Exp(-time / Noise.Decay)));
        }
    }
}
