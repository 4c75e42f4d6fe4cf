using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Separating;

/// <summary>What a room is predicted from: the lowest probes of every group in some earlier frames, at the low tiles.</summary>
internal sealed class PastFrames
{
    /// <summary>The probes of all groups together. More need a longer take to fit, and gained nothing.</summary>
    private const double Probes = 16;

    /// <summary>Hops back. Without the first, speech loses 3 dB; a fourth gains nothing.</summary>
    private static readonly int[] Lags = [1, 2, 4];

    private readonly Lanes[][] frames, terms;
    private readonly int perGroup, width;

    public PastFrames(int tiles, int groups, int probes)
    {
        perGroup = Math.Min(probes, (int)Math.Ceiling(Probes / groups));
        width = (int)Math.Min(perGroup * groups, 1.5 * Probes);
        frames = [.. Enumerable.Range(0, tiles).Select(_ => new Lanes[(Lags[^1] + 1) * width])];
        terms = Array.ConvertAll(frames, _ => new Lanes[Terms]);
    }

    public int Tiles => frames.Length;

    public int Terms => Lags.Length * width;

    /// <summary>Takes the present frame of a tile, and gives the terms from which it is predicted.</summary>
    public ReadOnlySpan<Lanes> Advance(int tile, GroupTile[] groups)
    {
        var own = frames[tile];
        own.AsSpan(..^width).CopyTo(own.AsSpan(width));
        for (int probe = 0; probe < width; probe++)
        {
            own[probe] = groups[probe / perGroup].Probes[probe % perGroup];
        }

        for (int lag = 0; lag < Lags.Length; lag++)
        {
            own.Row(Lags[lag], width).CopyTo(terms[tile].Row(lag, width));
        }

        return terms[tile];
    }
}
