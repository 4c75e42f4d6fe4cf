namespace MsHoa.Audio.Streaming;

/// <summary>
/// Applies a filter matrix to a stream, by partitioned convolution. It adds no latency to that of the filters. <see cref="Process"/>
/// neither allocates nor locks, so an audio callback can call it. One thread at a time may use a convolver.
/// </summary>
public sealed class MatrixConvolver
{
    private readonly InputHistory history;
    private readonly OutputStage stage;

    /// <summary>Transforms the filters and allocates all that the stream needs.</summary>
    /// <param name="filters">The matrix.</param>
    /// <param name="blockSize">The usual number of frames in a call, at least 1. It affects the speed only.</param>
    /// <exception cref="ArgumentException">The block size is out of range.</exception>
    /// <exception cref="InsufficientMemoryException">The spectra cannot fit in memory.</exception>
    public MatrixConvolver(FilterMatrix filters, int blockSize = 256)
    {
        ArgumentNullException.ThrowIfNull(filters);
        int block = InputHistory.BlockSizeFor(Require.InRange(blockSize, 1, int.MaxValue));
        (Inputs, Outputs) = (filters.Inputs, filters.Outputs);
        stage = new(FilterSpectra.Of(filters, block, 2 * block, Workers.One), Outputs, block);
        history = new(Inputs, 2 * block, block, stage.Filters.Partitions.Length);

        // The first call compiles the code, which must not happen on the audio thread.
        Process(new float[Inputs], new float[Outputs]);
        Reset();
    }

    /// <summary>The samples in a frame of input.</summary>
    public int Inputs { get; }

    /// <summary>The samples in a frame of output.</summary>
    public int Outputs { get; }

    /// <summary>Filters the next frames, of which there may be any number.</summary>
    /// <param name="input">Interleaved frames of <see cref="Inputs"/> samples.</param>
    /// <param name="output">Receives as many frames of <see cref="Outputs"/> samples. It must not overlap the input.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not fit, or a sample is NaN, infinite or over 1e10. The stream is then as it was before the call.
    /// </exception>
    public void Process(ReadOnlySpan<float> input, Span<float> output)
    {
        Frames.CountOfCall(input, Inputs, output, Outputs);
        Convolve(input, output);
    }

    /// <summary>Forgets the past input, as for a seek. It does not allocate.</summary>
    public void Reset()
    {
        history.Reset();
        stage.Reset();
    }

    /// <summary><see cref="Process"/> for frames that are known to be good.</summary>
    internal void Convolve(ReadOnlySpan<float> input, Span<float> output)
    {
        for (int done = 0, frames = input.Length / Inputs, count; done < frames; done += count)
        {
            count = Math.Min(history.Room, frames - done);
            history.Append(input.Slice(done * Inputs, count * Inputs));
            stage.Render(history, output.Slice(done * Outputs, count * Outputs));
        }
    }
}
