namespace MsHoa.Audio.Streaming;

/// <summary>
/// The output side of a partitioned convolution: applies one filter matrix to an <see cref="InputHistory"/>. Fetching the filters from
/// memory takes longer than the arithmetic. Partition p acts on input that is p blocks old, so each fetch of it serves p blocks, or
/// one more if the present one is whole. Its tiles take turns, so that every block costs the same.
/// </summary>
internal sealed class OutputStage(FilterSpectra filters, int outputs, int blockSize, int mostBlocks = 1)
{
    /// <summary>The blocks of a job that use each tile of the filters while it is in the cache.</summary>
    public const int BlocksAtOnce = 4;

    private readonly BlockTransform transform = new(filters.TransformSize);
    private readonly Spectra[] ahead = Spectra.Many(filters.Partitions.Length, filters.TransformSize, outputs);
    private readonly Spectra[] sums = Spectra.Many(mostBlocks, filters.TransformSize, outputs);
    private readonly Spectra[] servedInputs = new Spectra[filters.Partitions.Length];
    private readonly Spectra[] servedSums = new Spectra[filters.Partitions.Length];

    /// <summary>For each partition and tile, the first block to which it has not been added yet.</summary>
    private readonly long[,] due = new long[filters.Partitions.Length, filters.Partitions[0].Tiles];
    private long block;

    /// <summary>Filters of one partition may be swapped for others of their shape between calls.</summary>
    public FilterSpectra Filters { get; set; } = filters;

    /// <summary>Forgets the work done ahead. That is needed after the filters or the history change, or after missing a block.</summary>
    public void Reset()
    {
        block = 0;
        Array.Clear(due);
        foreach (var spectra in ahead)
        {
            spectra.Clear();
        }
    }

    /// <summary>
    /// Gives the output for the frames that the history took last. A stage may join at the start of any block. A part of a block costs
    /// only the first partition, so short calls add no latency.
    /// </summary>
    public void Render(InputHistory history, Span<float> output)
    {
        var fresh = history.Fresh;
        int count = output.Length / outputs / fresh.Length, before = history.Filled - count;
        if (before == 0)
        {
            StartBlock(history);
        }

        var own = sums.AsSpan(0, fresh.Length);
        foreach (var sum in own)
        {
            Ahead(0).CopyTo(sum);
        }

        for (int tile = 0; tile < own[0].Tiles; tile++)
        {
            Spectra.MultiplyAdd(Filters.Partitions[0], fresh, own, tile);
        }

        for (int index = 0, skip = Filters.TransformSize - blockSize + before; index < own.Length; index++)
        {
            transform.Inverse(own[index], skip, output.Slice(index * count * outputs, count * outputs), outputs);
        }
    }

    /// <summary>What earlier input adds to the block that comes this many after the present one.</summary>
    private Spectra Ahead(int blocks) => ahead[(block + blocks) % ahead.Length];

    private void StartBlock(InputHistory history)
    {
        Ahead(0).Clear();
        block++;
        for (int partition = 1; partition < Filters.Partitions.Length; partition++)
        {
            int most = history.Filled == blockSize ? partition + 1 : partition;
            for (int later = 0; later < most; later++)
            {
                (servedInputs[later], servedSums[later]) = (history.Past(partition - later), Ahead(later));
            }

            for (int tile = 0; tile < sums[0].Tiles; tile++)
            {
                if (due[partition, tile] <= block)
                {
                    int count = block == 1 ? 1 + tile % most : most;
                    Spectra.MultiplyAdd(Filters.Partitions[partition], servedInputs.AsSpan(0, count), servedSums.AsSpan(0, count), tile);
                    due[partition, tile] = block + count;
                }
            }
        }
    }
}
