using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Audio.Singles;

/// <summary>
/// Turns expansions back by a mix of the last two orientations that it was given, in single precision. It never allocates.
/// </summary>
internal sealed class SweptRotation
{
    private readonly MovingRotation rotation;
    private readonly int order;
    private readonly float[] turned;

    /// <summary>Degree by degree and a vector of its results at a time, the factors of each coefficient.</summary>
    private Vector<float>[] before, after;

    public SweptRotation(int order)
    {
        (this.order, rotation, turned) = (order, new(order, order), new float[SphericalHarmonics.Count(order) + Width]);
        int vectors = Enumerable.Range(0, order + 1).Sum(n => (2 * n + Width) / Width * (2 * n + 1));
        (before, after) = (new Vector<float>[vectors], new Vector<float>[vectors]);
        TurnTo(Orientation.Identity);
    }

    private static int Width => Vector<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TurnTo(Orientation orientation)
    {
        (before, after) = (after, before);
        rotation.TurnTo(orientation, order);
        var factors = MemoryMarshal.Cast<Vector<float>, float>(after.AsSpan());
        for (int n = 0, vectors = 0; n <= order; vectors += (2 * n + Width) / Width * (2 * n + 1), n++)
        {
            for (int result = 0, size = 2 * n + 1; result < size; result++)
            {
                // The matrix is orthogonal, so its columns are the rows of its inverse.
                var row = rotation[n].Column(result);
                for (int term = 0; term < size; term++)
                {
                    factors[(vectors + result / Width * size + term) * Width + result % Width] = row[term];
                }
            }
        }
    }

    /// <summary>Turns one expansion in place, by this part of the later matrix and the remainder of the earlier.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ApplyInverse(Span<float> coefficients, float late)
    {
        for (int n = 0, vector = 0; n <= order; n++)
        {
            // A last vector reaches into the next degree, which then overwrites that.
            for (int first = n * n; first < (n + 1) * (n + 1); first += Width)
            {
                Vector<float> earlier = default, later = default;
                foreach (float coefficient in coefficients.Slice(n * n, 2 * n + 1))
                {
                    earlier = Vector.MultiplyAddEstimate(before[vector], new(coefficient), earlier);
                    later = Vector.MultiplyAddEstimate(after[vector++], new(coefficient), later);
                }

                ((1 - late) * earlier + late * later).CopyTo(turned, first);
            }
        }

        turned.AsSpan(0, coefficients.Length).CopyTo(coefficients);
    }
}
