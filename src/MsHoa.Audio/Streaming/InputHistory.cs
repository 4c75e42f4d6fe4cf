namespace MsHoa.Audio.Streaming;

/// <summary>
/// The input side of a uniformly partitioned overlap-save convolution: the spectra of the block that is being filled and of those
/// before it. Any number of filter matrices can be applied to one history.
/// </summary>
internal sealed class InputHistory
{
    private readonly int channels;
    private readonly float[] window;
    private readonly Spectra[] ring;
    private int newest;

    public InputHistory(int channels, int blockSize, int partitions)
    {
        (this.channels, BlockSize, Transform) = (channels, blockSize, new(2 * blockSize));
        window = new float[2 * blockSize * channels];
        ring = [.. Enumerable.Range(0, partitions).Select(_ => new Spectra(2 * blockSize, channels))];
    }

    public int BlockSize { get; }

    public BlockTransform Transform { get; }

    /// <summary>The frames in the present block.</summary>
    public int Filled { get; private set; }

    /// <summary>The most frames that the next call of <see cref="Append"/> can take.</summary>
    public int Room => BlockSize - Filled % BlockSize;

    /// <summary>Whether the next frame starts a block.</summary>
    public bool IsAtBoundary => Room == BlockSize;

    /// <summary>The block size for calls of a given length: a power of two, neither so small nor so large that it wastes work.</summary>
    public static int BlockSizeFor(int framesPerCall) =>
        (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(framesPerCall, 32, 8192));

    /// <summary>The spectrum of two blocks, the later of which is <paramref name="age"/> blocks before the present one.</summary>
    public Spectra Past(int age) => ring[(newest + ring.Length - age) % ring.Length];

    public void Append(ReadOnlySpan<float> frames)
    {
        if (Filled == BlockSize)
        {
            window.AsSpan(BlockSize * channels).CopyTo(window);
            (Filled, newest) = (0, (newest + 1) % ring.Length);
        }

        frames.CopyTo(window.AsSpan((BlockSize + Filled) * channels));
        Filled += frames.Length / channels;
        Transform.Forward(window.AsSpan(0, (BlockSize + Filled) * channels), channels, ring[newest]);
    }

    public void Reset()
    {
        Array.Clear(window);
        Filled = 0;
        foreach (var spectra in ring)
        {
            spectra.Clear();
        }
    }
}
