using System.Numerics.Tensors;
using MsHoa.Audio.Scenes;

namespace MsHoa.Audio.Export;

/// <summary>
/// How loud each stem and each bed is through a scene, in a fixed number of columns. Each part may be noted by a thread of its own.
/// </summary>
internal sealed class Overview(Scene scene)
{
    private const int Columns = 160;

    /// <summary>Levels are measured over these frames, which is 50 ms.</summary>
    private const int CellFrames = 2400;

    /// <summary>The frames of the scene at the codec's rate.</summary>
    public long Length { get; } = (long)Math.Ceiling(scene.Seconds * OggOpus.Rate);

    public int ChunkCount => (int)((Length + Chunks.Frames - 1) / Chunks.Frames);

    /// <summary>For each stem and then each bed, the highest root mean square in each column.</summary>
    public float[][] Levels { get; } = [.. Enumerable.Range(0, scene.Sources.Length + scene.Beds.Length).Select(_ => new float[Columns])];

    public void Note(int part, int chunk, ReadOnlySpan<float> signal)
    {
        int ColumnOf(int frame) => (int)(((long)chunk * Chunks.Frames + frame) * Columns / Length);
        for (int first = 0; first < signal.Length; first += CellFrames)
        {
            float level = TensorPrimitives.Norm(signal.Slice(first, CellFrames)) / MathF.Sqrt(CellFrames);
            for (int column = ColumnOf(first); column <= Math.Min(Columns - 1, ColumnOf(first + CellFrames - 1)); column++)
            {
                Levels[part][column] = Math.Max(Levels[part][column], level);
            }
        }
    }
}
