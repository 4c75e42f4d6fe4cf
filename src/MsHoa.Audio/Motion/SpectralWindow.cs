using System.Runtime.CompilerServices;
using MsHoa.Audio.Singles;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Audio.Motion;

/// <summary>
/// From weights at the lowest nodes straight to the spectrum of their windowed filter, on a transform of twice the grid's size and
/// with no delay. Interpolating and windowing are both short sums over neighbouring frequencies, so no transform is needed.
/// </summary>
internal sealed class SpectralWindow
{
    /// <summary>The bins that one product makes.</summary>
    public const int TileBins = 3;

    /// <summary>The bins to either side over which the window's spectrum is followed. It falls as the cube of the distance.</summary>
    private const int KernelReach = 64;

    /// <summary>Smaller factors at the ends of a sum are dropped, which leaves errors near −60 dB.</summary>
    private const double Negligible = 4e-4;

    private readonly Band[] direct, mirrored;
    private readonly int channels;

    public SpectralWindow(MovableEncoder encoder)
    {
        var (grid, interpolation) = (encoder.Plan.Grid, encoder.Plan.Interpolation);
        channels = encoder.Plan.Options.Channels;
        double[] kernel = [.. Enumerable.Range(0, KernelReach + 1).Select(grid.WindowSpectrum)];
        var ranks = encoder.Ascending.Index().ToDictionary(entry => entry.Item, entry => entry.Index);

        // A real filter has the conjugate of each bin at the negative frequency, and again past Nyquist.
        IEnumerable<Term> Terms(int output, bool ofConjugates) =>
            from place in Enumerable.Range(output / 2 - KernelReach / 2 + 1, KernelReach)
            let isConjugate = place < 0 || place > grid.Size / 2
            let bin = isConjugate ? Math.Min(Math.Abs(place), Math.Abs(grid.Size - place)) : place
            let part = bin == 0 || bin == grid.Size / 2 ? 0.5 : isConjugate == ofConjugates ? 1 : 0
            where part > 0 && bin <= grid.LastBin && Math.Abs(place - grid.Size / 4) <= 3 * grid.Size / 4
            from point in interpolation[bin].Weights.Index()
            let weight = part * grid.Fade(bin) * kernel[Math.Abs(output - 2 * place)] * point.Item
            select new Term(output, ranks[interpolation[bin].First + point.Index], weight);

        int topBin = interpolation.Nodes[encoder.Ascending[Math.Min(encoder.Followers + KernelReach / 8, ranks.Count) - 1]];
        int[][] tiles = [.. Enumerable.Range(0, Math.Min(2 * topBin + KernelReach / 2, grid.Size + 1)).Chunk(TileBins)];
        Band[] Bands(bool ofConjugates) =>
            Array.ConvertAll(tiles, outputs => Band.Of(outputs, outputs.SelectMany(output => Terms(output, ofConjugates))));
        (direct, mirrored, Bins) = (Bands(ofConjugates: false), Bands(ofConjugates: true), tiles[^1][^1] + 1);
    }

    /// <summary>The bins, from 0 Hz, that any node which follows a listener can reach.</summary>
    public int Bins { get; }

    public int Tiles => direct.Length;

    /// <summary>Fills a column for each bin of a tile, and returns how many. There are none past where the given nodes reach.</summary>
    /// <param name="tile">From 0.</param>
    /// <param name="nodes">A column for each of the lowest nodes. Those above are taken as zero.</param>
    /// <param name="bins">Room for twice <see cref="TileBins"/> columns, of which the later ones are scratch.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Apply(int tile, MatrixView<float> nodes, MatrixView<float> bins)
    {
        int count = direct[tile].Factors.Columns;
        if (!direct[tile].TryApply(nodes, bins.ColumnRange(0, count)))
        {
            return 0;
        }

        if (mirrored[tile].TryApply(nodes, bins.ColumnRange(TileBins, count)))
        {
            for (int bin = 0; bin < count; bin++)
            {
                AddConjugates(bins.Column(TileBins + bin), bins.Column(bin));
            }
        }

        return count;
    }

    /// <summary>A channel's filter is its weights times iⁿ, and so for an odd order the conjugate changes sign too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddConjugates(ReadOnlySpan<float> mirror, Span<float> sums)
    {
        for (int channel = 0, rows = sums.Length / channels; channel < channels; channel++)
        {
            float sign = SphericalHarmonics.Degree(channel) % 2 == 0 ? 1 : -1;
            for (int part = channel * rows; part < (channel + 1) * rows; part += 2)
            {
                sums[part] += sign * mirror[part];
                sums[part + 1] -= sign * mirror[part + 1];
            }
        }
    }

    private readonly record struct Term(int Output, int Rank, double Factor);

    /// <summary>The factors from a run of nodes to the bins of one tile.</summary>
    private sealed record Band(int FirstRank, MatrixView<float> Factors)
    {
        public static Band Of(int[] outputs, IEnumerable<Term> terms)
        {
            var sums = terms.AggregateBy(term => (term.Rank, term.Output), 0.0, (sum, term) => sum + term.Factor).ToArray();
            int[] needed = [.. sums.Where(sum => Math.Abs(sum.Value) > Negligible).Select(sum => sum.Key.Rank)];
            var (first, end) = needed.Length == 0 ? (0, 0) : (needed.Min(), needed.Max() + 1);
            var factors = new MatrixView<float>(end - first, outputs.Length);
            foreach (var ((rank, output), sum) in sums.Where(sum => sum.Key.Rank >= first && sum.Key.Rank < end))
            {
                factors[rank - first, output - outputs[0]] = SingleProduct.Flushed(sum);
            }

            return new(first, factors);
        }

        public bool TryApply(MatrixView<float> nodes, MatrixView<float> bins)
        {
            int count = Math.Min(Factors.Rows, nodes.Columns - FirstRank);
            if (count > 0)
            {
                SingleProduct.Multiply(nodes.ColumnRange(FirstRank, count), Factors.RowRange(0, count), bins);
            }

            return count > 0;
        }
    }
}
