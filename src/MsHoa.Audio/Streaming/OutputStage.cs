namespace MsHoa.Audio.Streaming;

/// <summary>The output side of a partitioned convolution: applies one filter matrix to an <see cref="InputHistory"/>.</summary>
internal sealed class OutputStage(FilterSpectra filters, int outputs, int blockSize)
{
    private readonly Spectra fromEarlierBlocks = new(2 * blockSize, outputs);
    private readonly Spectra sum = new(2 * blockSize, outputs);

    public FilterSpectra Filters => filters;

    /// <summary>
    /// Gives the output for the frames that were last appended. A stage may join at the start of any block, and must then see all of
    /// that block. A part of a block costs only the first partition, so short calls add no latency.
    /// </summary>
    public void Render(InputHistory history, Span<float> output)
    {
        int before = history.Filled - output.Length / outputs;
        if (before == 0)
        {
            fromEarlierBlocks.Clear();
            for (int age = 1; age < filters.Partitions.Length; age++)
            {
                Spectra.MultiplyAdd(filters.Partitions[age], history.Past(age), fromEarlierBlocks);
            }
        }

        fromEarlierBlocks.CopyTo(sum);
        Spectra.MultiplyAdd(filters.Partitions[0], history.Past(0), sum);
        history.Transform.Inverse(sum, blockSize + before, output, outputs);
    }
}
