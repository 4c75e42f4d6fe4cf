using System.Numerics.Tensors;
using MsHoa.Dense;

namespace MsHoa.Audio.Sources;

/// <summary>
/// The whitened capsule pressures of one bin in some frames, each of unit length. They are kept times i too, so that a complex inner
/// product is two real ones.
/// </summary>
internal sealed class Tiles(int rows, int count)
{
    public int Count => count;

    /// <summary>The plain columns, and then the turned ones.</summary>
    public MatrixView<float> Both { get; } = SingleProduct.Aligned(rows, 2 * count);

    public MatrixView<float> Plain => Both.ColumnRange(0, count);

    public MatrixView<float> Turned => Both.ColumnRange(count, count);

    /// <summary>What each had before it was given unit length.</summary>
    public double[] Powers { get; } = new double[count];

    /// <summary>Makes everything else from the plain columns.</summary>
    public void Finish()
    {
        for (int tile = 0; tile < count; tile++)
        {
            Powers[tile] = SearchBand.Normalize(Plain.Column(tile));
        }

        Plain.AsSpan().CopyTo(Turned.AsSpan());
        SingleProduct.TimesI(Turned);
    }

    /// <summary>vᴴ p, for the tile p.</summary>
    public Complex Along(ReadOnlySpan<float> vector, int tile) =>
        new(TensorPrimitives.Dot(vector, Plain.Column(tile)), -TensorPrimitives.Dot(vector, Turned.Column(tile)));
}
