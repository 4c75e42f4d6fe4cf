using System.Numerics;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// Convolves a whole source in constant memory, where latency does not matter: long transforms, several blocks for each pass through
/// the filters, and all threads. While one round of batches is filtered, the next is read and the last is written.
/// </summary>
internal sealed class BatchConvolution
{
    /// <summary>Blocks that use each tile of the filters while it is in the cache.</summary>
    private const int MostBlocks = 4;

    /// <summary>
    /// The samples that a round may hold, and those of the filters above which shorter transforms are used to save memory.
    /// </summary>
    private const int RoundSamples = 1 << 23, LargeFilters = 1 << 23;

    private readonly FilterMatrix matrix;
    private readonly Workers workers;
    private readonly Spectra filters;
    private readonly Batch[] batches;
    private readonly int size;
    private readonly int hop;

    private BatchConvolution(FilterMatrix matrix, long length, Workers workers)
    {
        (this.matrix, this.workers) = (matrix, workers);
        bool isLarge = (long)matrix.Inputs * matrix.Outputs * matrix.Taps > LargeFilters;
        size = (isLarge || length <= matrix.Taps ? 2 : 4) * (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(matrix.Taps, 64));
        hop = size - matrix.Taps;
        filters = FilterSpectra.Of(matrix, matrix.Taps, size, workers).Partitions[0];
        int affordable = (int)Math.Clamp(Math.Min(RoundSamples / size / (matrix.Inputs + matrix.Outputs), length / hop + 1), 1, 1024);
        int blocks = Math.Clamp(affordable / workers.Threads, 1, MostBlocks);
        int count = Math.Min(workers.Threads, Math.Max(2, affordable / blocks));
        batches = [.. Enumerable.Range(0, count).Select(_ => new Batch(this, blocks))];
    }

    /// <summary>Writes as many frames as the source has, with the first <paramref name="latency"/> of the convolution left out.</summary>
    public static void Run(
        AudioSource source, FilterMatrix matrix, int latency, AudioSink sink, Workers workers, IProgress<double>? progress) =>
        new BatchConvolution(matrix, source.Length, workers).Run(source, latency, sink, progress);

    private void Run(AudioSource source, int latency, AudioSink sink, IProgress<double>? progress)
    {
        int perBatch = batches[0].Blocks * hop, perRound = batches.Length * perBatch;
        float[][] inputs = [new float[(perRound + matrix.Taps) * matrix.Inputs], new float[(perRound + matrix.Taps) * matrix.Inputs]];
        float[][] outputs = [new float[perRound * matrix.Outputs], new float[perRound * matrix.Outputs]];
        int FramesOf(long round) => round < 0 ? 0 : (int)Math.Clamp(source.Length - round * perRound, 0, perRound);
        long now = -1;
        Action<int> work = job =>
        {
            if (job == 0 && FramesOf(now + 1) > 0)
            {
                source.Read((now + 1) * perRound + latency - matrix.Taps, inputs[(now + 1) & 1]);
            }
            else if (job == 1 && FramesOf(now - 1) > 0)
            {
                sink(outputs[(now - 1) & 1].AsSpan(0, FramesOf(now - 1) * matrix.Outputs));
            }
            else if (job >= 2)
            {
                int first = (job - 2) * perBatch;
                batches[job - 2].Filter(inputs[now & 1].AsSpan(first * matrix.Inputs), outputs[now & 1].AsSpan(first * matrix.Outputs));
            }
        };

        // One delegate serves every round, so that a longer source allocates no more.
        for (; now < 1 || FramesOf(now - 1) > 0; now++)
        {
            workers.Each(2 + (FramesOf(now) + perBatch - 1) / perBatch, work);
            progress?.Report(Math.Clamp((double)now * perRound / Math.Max(1, source.Length), 0, 1));
        }
    }

    private sealed class Batch(BatchConvolution job, int blocks)
    {
        private readonly BlockTransform transform = new(job.size);
        private readonly Spectra[] inputs = [.. Enumerable.Range(0, blocks).Select(_ => new Spectra(job.size, job.matrix.Inputs))];
        private readonly Spectra[] sums = [.. Enumerable.Range(0, blocks).Select(_ => new Spectra(job.size, job.matrix.Outputs))];

        public int Blocks => blocks;

        public void Filter(ReadOnlySpan<float> input, Span<float> output)
        {
            var (width, outputs) = (job.matrix.Inputs, job.matrix.Outputs);
            for (int block = 0; block < blocks; block++)
            {
                transform.Forward(input.Slice(block * job.hop * width, job.size * width), width, inputs[block]);
                sums[block].Clear();
            }

            for (int tile = 0; tile < job.filters.Tiles; tile++)
            {
                Spectra.MultiplyAdd(job.filters, inputs, sums, tile);
            }

            for (int block = 0; block < blocks; block++)
            {
                transform.Inverse(sums[block], job.matrix.Taps, output.Slice(block * job.hop * outputs, job.hop * outputs), outputs);
            }
        }
    }
}
