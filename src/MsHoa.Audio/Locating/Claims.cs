using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Audio.Locating;

/// <summary>Which tiles are still unexplained. A place gains from each by as much as its evidence passes that tile's bar.</summary>
internal sealed class Claims
{
    /// <summary>
    /// The bar, as a part of the best evidence that any place has there. Over it, a place explains a tile about as well as any.
    /// </summary>
    private const float BarOfBest = 0.5f;

    private readonly float[] bars;

    /// <summary>From the evidence for every candidate.</summary>
    public Claims(MatrixView<float> table) => bars = Array.ConvertAll(Best(table), best => BarOfBest * best);

    /// <summary>For each tile, the most evidence that any place of a table has.</summary>
    public static float[] Best(MatrixView<float> table)
    {
        float[] best = new float[table.Rows];
        for (int place = 0; place < table.Columns; place++)
        {
            TensorPrimitives.Max(best, table.Column(place), best);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Gain(ReadOnlySpan<float> evidence, int tile) => Math.Max(0, evidence[tile] - bars[tile]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Gain(ReadOnlySpan<float> evidence, int[] tiles)
    {
        double sum = 0;
        foreach (int tile in tiles)
        {
            sum += Gain(evidence, tile);
        }

        return sum;
    }

    /// <summary>Over all tiles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Gain(ReadOnlySpan<float> evidence)
    {
        var sum = Vector<float>.Zero;
        for (int tile = 0; tile < bars.Length; tile += Vector<float>.Count)
        {
            sum += Vector.MaxNative(new Vector<float>(evidence[tile..]) - new Vector<float>(bars, tile), Vector<float>.Zero);
        }

        return Vector.Sum(sum);
    }

    /// <summary>What some evidence gains, as a part of what each of its tiles' best place does. Strong tiles count most.</summary>
    public double Concentration(ReadOnlySpan<float> evidence)
    {
        double gained = 0, possible = double.Epsilon;
        for (int tile = 0; tile < bars.Length; tile++)
        {
            if (Gain(evidence, tile) is > 0 and var gain)
            {
                double best = bars[tile] / BarOfBest, most = best - bars[tile];
                (gained, possible) = (gained + best * best * Math.Min(gain, most), possible + best * best * most);
            }
        }

        return gained / possible;
    }

    /// <summary>The column of a table that gains most.</summary>
    public (int Place, double Gain) Strongest(MatrixView<float> table) =>
        Enumerable.Range(0, table.Columns).Select(place => (place, Gain: Gain(table.Column(place)))).MaxBy(own => own.Gain);

    /// <summary>Sets aside the tiles that some evidence explains, and returns them with what each gained.</summary>
    public (int Tile, float Gain)[] Take(ReadOnlySpan<float> evidence)
    {
        List<(int, float)> taken = [];
        for (int tile = 0; tile < bars.Length; tile++)
        {
            if (Gain(evidence, tile) is > 0 and var gain)
            {
                taken.Add((tile, gain));
                bars[tile] = float.PositiveInfinity;
            }
        }

        return [.. taken];
    }
}
