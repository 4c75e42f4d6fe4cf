using System.Numerics;
using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Sources;

/// <summary>
/// A power at every bin, smoothed over its neighbours and the frames before. One tile alone is so noisy an estimate that gains made from
/// it would twitter.
/// </summary>
internal sealed class SmoothPower(int bins)
{
    /// <summary>The part of the smoothed power that is that of the frame before.</summary>
    private const float Memory = 0.4f;

    /// <summary>Stands for silence, and for a power past any sample's: ratios of the two, and products with gains, stay finite.</summary>
    private const float Least = 1e-20f, Most = 1e30f;

    /// <summary>With a bin of padding at either end.</summary>
    private readonly float[] raw = new float[BinVectors.TilesFor(bins) * BinLanes.Width + 2];
    private readonly Vector<float>[] smooth = new Vector<float>[BinVectors.TilesFor(bins)];
    private readonly Vector<float>[] before = new Vector<float>[BinVectors.TilesFor(bins)];

    /// <summary>The smoothed power of a tile.</summary>
    public Vector<float> this[int tile] => smooth[tile];

    /// <summary>Takes a tile's power in this frame alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int tile, Vector<float> power) => Vector.MinNumber(power, new(Most)).CopyTo(raw, 1 + tile * BinLanes.Width);

    public void Clear() => Array.Clear(before);

    /// <summary>Smooths what was set. The last time in a frame, the result is also kept for the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Smooth(bool isLast)
    {
        for (int tile = 0, bin = 0; tile < smooth.Length; tile++, bin += BinLanes.Width)
        {
            var around = (new Vector<float>(raw, bin) + new Vector<float>(raw, bin + 1) + new Vector<float>(raw, bin + 2)) * (1 / 3f);
            smooth[tile] = (1 - Memory) * around + Memory * before[tile] + new Vector<float>(Least);
        }

        if (isLast)
        {
            smooth.CopyTo(before, 0);
        }
    }
}
