namespace MsHoa.Audio.Checking;

/// <summary>A stretch of the take through which one recorder keeps a steady pace. Frame t is at t + Lag + Drift t in its file.</summary>
/// <param name="Start">Its first frame in the take.</param>
/// <param name="End">The frame after its last.</param>
/// <param name="Lag">Frames.</param>
/// <param name="Drift">The ratio by which the recorder is fast.</param>
internal readonly record struct Pace(long Start, long End, double Lag, double Drift)
{
    /// <summary>Whether it reads whole samples, and needs no resampling.</summary>
    public bool IsWhole => Drift == 0 && double.IsInteger(Lag);

    public double PositionOf(long frame) => frame + Lag + Drift * frame;

    public long FrameAt(double position) => (long)Math.Round((position - Lag) / (1 + Drift));
}

/// <summary>
/// Where the frames of a take are in one recorder's file. Between its paces, which are in order, the recorder has nothing.
/// </summary>
internal sealed class Clock(Pace[] paces)
{
    /// <summary>Farther than any take reaches, and safe to add to.</summary>
    public const long Ever = long.MaxValue / 4;

    /// <summary>That of a recorder that is in step.</summary>
    public static Clock Steady { get; } = new([new(-Ever, Ever, Lag: 0, Drift: 0)]);

    public Pace[] Paces => paces;

    /// <summary>The clock of a recorder whose lag runs along lines between some knots, and goes on so beyond them.</summary>
    public static Clock Through(IReadOnlyList<(long Frame, double Lag)> knots)
    {
        Pace Between(int index)
        {
            var (from, to) = (knots[index], knots[index + 1]);
            double drift = (to.Lag - from.Lag) / (to.Frame - from.Frame);
            return new(index == 0 ? -Ever : from.Frame, index == knots.Count - 2 ? Ever : to.Frame, from.Lag - drift * from.Frame, drift);
        }

        return new([.. Enumerable.Range(0, knots.Count - 1).Select(Between)]);
    }

    /// <summary>The same for a file in which everything is this many frames later.</summary>
    public Clock Later(double frames) => frames == 0 ? this : new([.. paces.Select(pace => pace with { Lag = pace.Lag + frames })]);

    /// <summary>The same if the recorder dropped some frames at a frame of the take. If they are negative, it added them.</summary>
    public Clock Dropping(long frames, long at)
    {
        var before = paces.Select(pace => pace with { End = Math.Min(pace.End, at) });
        var after = paces.Select(pace => pace with { Start = Math.Max(pace.Start, at + Math.Max(0, frames)), Lag = pace.Lag - frames });
        return new([.. before.Concat(after).Where(pace => pace.Start < pace.End)]);
    }

    /// <summary>The same if both the take and the file start this many frames sooner.</summary>
    public Clock Postponed(long frames) => frames == 0 || this == Steady
        ? this
        : new([.. paces.Select(pace => new Pace(pace.Start + frames, pace.End + frames, pace.Lag - pace.Drift * frames, pace.Drift))]);

    /// <summary>The frame of the take at a position in the file.</summary>
    public long FrameAt(long position) => paces.LastOrDefault(pace => pace.FrameAt(position) >= pace.Start, paces[0]).FrameAt(position);
}
