using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Scattering;

namespace MsHoa.Audio.Singles;

/// <summary>The way into and out of single precision.</summary>
internal static class SingleMatrices
{
    /// <summary>What some mixes of a rig's capsules hear of each wave about each sphere.</summary>
    /// <param name="response">The rig at one frequency.</param>
    /// <param name="mixes">A column for each capsule.</param>
    /// <param name="negligible">A sphere's top degrees are dropped while they hold less than this part of the whole, in norm.</param>
    /// <param name="workers">The threads.</param>
    public static SingleExpansions InSingles(this RigResponse response, MatrixView<Complex> mixes, double negligible, Workers workers)
    {
        Vector3D[] centres = [.. response.Model.Rig.Arrays.Select(array => array.Centre)];
        return new(response.Model.Wavenumber.Value, centres, response.AboutSpheres(mixes, workers), negligible);
    }

    /// <summary>
    /// The real and imaginary part of each entry in turn down a column, padded with zeros for <see cref="SingleProduct"/>.
    /// </summary>
    public static MatrixView<float> ToSingle(this MatrixView<Complex> matrix)
    {
        var single = SingleProduct.Aligned(SingleProduct.Padded(2 * matrix.Rows), matrix.Columns);
        for (int column = 0; column < matrix.Columns; column++)
        {
            var parts = single.Column(column);
            for (int row = 0; row < matrix.Rows; row++)
            {
                var value = matrix.ValueAt(row, column);
                (parts[2 * row], parts[2 * row + 1]) = (SingleProduct.Flushed(value.Real), SingleProduct.Flushed(value.Imaginary));
            }
        }

        return single;
    }

    /// <summary>Undoes <see cref="ToSingle"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CopyTo(this MatrixView<float> single, MatrixView<Complex> target)
    {
        for (int column = 0; column < target.Columns; column++)
        {
            var parts = single.Column(column);
            var values = target.Column(column);
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = new(parts[2 * row], parts[2 * row + 1]);
            }
        }
    }
}
