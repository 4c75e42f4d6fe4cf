using System.Numerics;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// Feeds a whole source to the convolution in constant memory, where latency does not matter: long transforms, several blocks for each
/// pass through the filters, and all threads. While one round of batches is filtered, the next is read and the last is written.
/// </summary>
internal sealed class BatchConvolution
{
    /// <summary>
    /// The samples that a round may hold, and those of the filters above which shorter transforms are used to save memory.
    /// </summary>
    private const int RoundSamples = 1 << 23, LargeFilters = 1 << 23;

    private readonly FilterMatrix matrix;
    private readonly Workers workers;
    private readonly (InputHistory History, OutputStage Stage)[] batches;

    /// <summary>The frames in a batch.</summary>
    private readonly int perBatch;

    private BatchConvolution(FilterMatrix matrix, long length, Workers workers)
    {
        (this.matrix, this.workers) = (matrix, workers);
        bool isLarge = (long)matrix.Inputs * matrix.Outputs * matrix.Taps > LargeFilters;
        int size = (isLarge || length <= matrix.Taps ? 2 : 4) * (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(matrix.Taps, 64));
        int hop = size - matrix.Taps;
        var filters = FilterSpectra.Of(matrix, matrix.Taps, size, workers);
        int affordable = (int)Math.Clamp(Math.Min(RoundSamples / size / (matrix.Inputs + matrix.Outputs), length / hop + 1), 1, 1024);
        int blocks = Math.Clamp(affordable / workers.Threads, 1, OutputStage.BlocksAtOnce);
        int count = Math.Min(workers.Threads, Math.Max(2, affordable / blocks));
        (InputHistory, OutputStage) NewBatch(int _) => (new(matrix.Inputs, size, hop, blocks), new(filters, matrix.Outputs, hop, blocks));
        (batches, perBatch) = ([.. Enumerable.Range(0, count).Select(NewBatch)], blocks * hop);
    }

    /// <summary>Writes as many frames as the source has, with the first <paramref name="latency"/> of the convolution left out.</summary>
    public static void Run(
        AudioSource source, FilterMatrix matrix, int latency, AudioSink sink, Workers workers, IProgress<double>? progress) =>
        new BatchConvolution(matrix, source.Length, workers).Run(source, latency, sink, progress);

    private void Run(AudioSource source, int latency, AudioSink sink, IProgress<double>? progress)
    {
        int perRound = batches.Length * perBatch;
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
                var (history, stage) = batches[job - 2];
                history.JumpTo(inputs[now & 1].AsSpan(first * matrix.Inputs));
                stage.Render(history, outputs[now & 1].AsSpan(first * matrix.Outputs, perBatch * matrix.Outputs));
            }
        };

        // One delegate serves every round, so that a longer source allocates no more.
        for (; now < 1 || FramesOf(now - 1) > 0; now++)
        {
            workers.Each(2 + (FramesOf(now) + perBatch - 1) / perBatch, work);
            progress?.Report(Math.Clamp((double)now * perRound / Math.Max(1, source.Length), 0, 1));
        }
    }
}
