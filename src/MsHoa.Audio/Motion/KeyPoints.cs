using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Motion;

/// <summary>A point of a path at which filters are made, with the ticks between which they are heard.</summary>
internal sealed record KeyPoint(Anchor Anchor, Home Home, int FirstTick)
{
    public int EndTick { get; set; }
}

/// <summary>
/// The key points of one stretch of a path. The outputs of each two neighbours are mixed by the distance gone. They are a small part of
/// a wavelength apart at the top of the band that follows the listener, so the mix has no comb there.
/// </summary>
internal sealed class KeyPoints
{
    /// <summary>Radians between key points at the top of the band, where the mix then errs 12 dB less than the encoder itself.</summary>
    private const double StepPhase = 1.4;

    /// <summary>Metres. It bounds the step where the band is narrow.</summary>
    private const double LongestStep = 0.05;

    /// <summary>At each tick, the index of the key point that the listener has reached, with the part of the way to the next.</summary>
    private readonly double[] progress;

    /// <summary>For the listener's position at the start of each tick, and at the end of the last.</summary>
    public KeyPoints(Vector3D[] positions, AnchorFinder finder, double speedOfSound)
    {
        progress = new double[positions.Length];
        double Stride(int tick) => (positions[tick + 1] - positions[tick]).Length;
        void Add(int tick, int firstTick)
        {
            var (anchor, home) = finder.MoveTo(positions[tick]);
            Keys.Add(new(anchor, home, firstTick));
        }

        Add(0, firstTick: 0);
        for (int start = 0, end; start < positions.Length - 1; start = end)
        {
            // A leg ends where the listener has gone a step, or starts or stops.
            double step = Math.Min(LongestStep, StepPhase * speedOfSound / (2 * Math.PI * Keys[^1].Anchor.AccurateUpTo));
            double length = Stride(start);
            for (end = start + 1; end < positions.Length - 1 && Stride(end) > 0 == length > 0 && length + Stride(end) <= step; end++)
            {
                length += Stride(end);
            }

            for (int tick = start; tick < end; tick++)
            {
                progress[tick + 1] = progress[tick] + (length > 0 ? Stride(tick) / length : 0);
            }

            Keys[^1].EndTick = end;
            Legs.Add(new(start, end, Keys[^1].Anchor.AccurateUpTo));
            if (length > 0)
            {
                Add(end, firstTick: start);
                Keys[^1].EndTick = end;
                Legs[^1] = Legs[^1] with { AccurateUpTo = Math.Min(Legs[^1].AccurateUpTo, Keys[^1].Anchor.AccurateUpTo) };
            }

            progress[end] = Keys.Count - 1;
        }
    }

    public List<KeyPoint> Keys { get; } = [];

    public List<Leg> Legs { get; } = [];

    /// <summary>The part of the output that one key point has at a tick.</summary>
    public double Weight(int key, int tick) => Math.Max(0, 1 - Math.Abs(progress[tick] - key));

    /// <summary>The same for all the key points of a home.</summary>
    public double Weight(Home home, int tick)
    {
        int before = (int)progress[tick], after = Math.Min(before + 1, Keys.Count - 1);
        double part = progress[tick] - before;
        return (Keys[before].Home == home ? 1 - part : 0) + (Keys[after].Home == home ? part : 0);
    }

    /// <summary>The gain of an order at a tick, for the blur of the anchors.</summary>
    public double Sharpness(int order, int tick)
    {
        int before = (int)progress[tick], after = Math.Min(before + 1, Keys.Count - 1);
        return double.Lerp(Keys[before].Anchor.Sharpness(order), Keys[after].Anchor.Sharpness(order), progress[tick] - before);
    }

    /// <summary>The ticks from one key point to the next, with the hertz up to which both are accurate.</summary>
    public readonly record struct Leg(int StartTick, int EndTick, double AccurateUpTo);
}
