namespace MsHoa.Audio.Streaming;

/// <summary>A filter matrix cut into partitions of equal length, each of them transformed.</summary>
internal sealed class FilterSpectra
{
    private readonly int partitionLength;
    private readonly int transformSize;

    public FilterSpectra(int inputs, int outputs, int taps, int partitionLength, int transformSize)
    {
        (this.partitionLength, this.transformSize) = (partitionLength, transformSize);
        int count = (taps + partitionLength - 1) / partitionLength;
        Limits.RequireFloats($"Convolving {inputs} × {outputs} filters of {taps} taps", (transformSize + 32.0) * inputs * outputs * count);
        Partitions = [.. Enumerable.Range(0, count).Select(_ => new Spectra(transformSize, inputs * outputs))];
    }

    public Spectra[] Partitions { get; }

    public static FilterSpectra Of(FilterMatrix matrix, int partitionLength, int transformSize, Workers workers)
    {
        var spectra = new FilterSpectra(matrix.Inputs, matrix.Outputs, matrix.Taps, partitionLength, transformSize);
        spectra.Load(matrix, workers);
        return spectra;
    }

    /// <summary>Takes on the filters of a matrix of the same size.</summary>
    public void Load(FilterMatrix matrix, Workers workers) => workers.Share(matrix.Outputs * matrix.Inputs, 1, (first, count) =>
    {
        var transform = new BlockTransform(transformSize);
        for (int partition = 0; partition < Partitions.Length; partition++)
        {
            int start = partition * partitionLength, length = Math.Min(partitionLength, matrix.Taps - start);
            for (int index = first; index < first + count; index++)
            {
                var filter = matrix.Filter(index / matrix.Inputs, index % matrix.Inputs);
                transform.Forward(filter.Slice(start, length), Partitions[partition], index);
            }
        }
    });
}
