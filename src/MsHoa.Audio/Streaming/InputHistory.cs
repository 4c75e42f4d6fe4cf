namespace MsHoa.Audio.Streaming;

/// <summary>
/// The input side of the one convolution, which is overlap-save with uniform partitions: the spectra of the latest blocks. Any number of
/// filter matrices can be applied to one history. A stream appends to it, and a job that can read ahead jumps to several blocks at once.
/// </summary>
internal sealed class InputHistory(int channels, int transformSize, int blockSize, int keptBlocks)
{
    private readonly BlockTransform transform = new(transformSize);
    private readonly Spectra[] ring = Spectra.Many(keptBlocks, transformSize, channels);
    private float[] window = [];
    private int newest, freshBlocks;

    /// <summary>The frames in the present block.</summary>
    public int Filled { get; private set; }

    /// <summary>The most frames that the next call of <see cref="Append"/> can take.</summary>
    public int Room => blockSize - Filled % blockSize;

    /// <summary>Whether the next frame starts a block.</summary>
    public bool IsAtBoundary => Room == blockSize;

    /// <summary>The blocks that the last call changed, from the earliest.</summary>
    public ReadOnlySpan<Spectra> Fresh => ring.AsSpan(newest + 1 - freshBlocks, freshBlocks);

    /// <summary>The frames before a block that are transformed with it.</summary>
    private int Overlap => transformSize - blockSize;

    /// <summary>The block size for calls of a given length: a power of two, neither so small nor so large that it wastes work.</summary>
    public static int BlockSizeFor(int framesPerCall) =>
        (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(framesPerCall, 32, 8192));

    /// <summary>The spectrum of the block that is <paramref name="age"/> blocks before the present one.</summary>
    public Spectra Past(int age) => ring[(newest + ring.Length - age) % ring.Length];

    /// <summary>Takes the next frames of a stream. Only the first call allocates.</summary>
    public void Append(ReadOnlySpan<float> frames)
    {
        var latest = Frames.Reserve(ref window, transformSize * channels);
        if (Filled == blockSize)
        {
            latest[(blockSize * channels)..].CopyTo(latest);
            (Filled, newest) = (0, (newest + 1) % ring.Length);
        }

        frames.CopyTo(latest[((Overlap + Filled) * channels)..]);
        (Filled, freshBlocks) = (Filled + frames.Length / channels, 1);
        transform.Forward(latest[..((Overlap + Filled) * channels)], channels, ring[newest]);
    }

    /// <summary>Takes an overlap and as many whole blocks as follow it and are kept, for filters of one partition.</summary>
    public void JumpTo(ReadOnlySpan<float> frames)
    {
        freshBlocks = Math.Min(ring.Length, (frames.Length / channels - Overlap) / blockSize);
        (Filled, newest) = (blockSize, freshBlocks - 1);
        for (int block = 0; block < freshBlocks; block++)
        {
            transform.Forward(frames.Slice(block * blockSize * channels, transformSize * channels), channels, ring[block]);
        }
    }

    public void Reset()
    {
        Array.Clear(window);
        Filled = 0;
        Array.ForEach(ring, static spectra => spectra.Clear());
    }
}
