namespace MsHoa.Audio.Streaming;

/// <summary>A filter matrix cut into partitions of equal length, each of them transformed.</summary>
internal sealed class FilterSpectra
{
    private readonly int partitionLength;
    private readonly Pool<BlockTransform> transforms;
    private readonly Action<int> loadOutput;
    private FilterMatrix? loading;

    public FilterSpectra(int inputs, int outputs, int taps, int partitionLength, int transformSize)
    {
        (this.partitionLength, transforms, loadOutput) = (partitionLength, new(() => new(transformSize)), LoadOutput);
        TransformSize = transformSize;
        int count = (taps + partitionLength - 1) / partitionLength;
        Limits.RequireFloats($"Convolving {inputs} × {outputs} filters of {taps} taps", (transformSize + 32.0) * inputs * outputs * count);
        Partitions = [.. Enumerable.Range(0, count).Select(_ => new Spectra(transformSize, inputs * outputs))];
    }

    public Spectra[] Partitions { get; }

    public int TransformSize { get; }

    public static FilterSpectra Of(FilterMatrix matrix, int partitionLength, int transformSize, Workers workers)
    {
        var spectra = new FilterSpectra(matrix.Inputs, matrix.Outputs, matrix.Taps, partitionLength, transformSize);
        spectra.Load(matrix, workers);
        return spectra;
    }

    /// <summary>Takes on the filters of a matrix of the same size. After the first time it does not allocate.</summary>
    public void Load(FilterMatrix matrix, Workers workers)
    {
        transforms.Stock(Math.Min(workers.Threads, matrix.Outputs));
        loading = matrix;
        workers.Each(matrix.Outputs, loadOutput);
        loading = null;
    }

    private void LoadOutput(int output)
    {
        using var loan = transforms.Borrow(out var transform);
        var matrix = loading!;
        for (int partition = 0; partition < Partitions.Length; partition++)
        {
            int start = partition * partitionLength, end = Math.Min(start + partitionLength, matrix.Taps);
            transform.Forward(matrix, output, start..end, Partitions[partition]);
        }
    }
}
