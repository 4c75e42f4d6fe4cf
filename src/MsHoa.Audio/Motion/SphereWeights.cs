using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Audio.Filters;
using MsHoa.Dense;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Audio.Motion;

/// <summary>
/// The weights at one frequency for the expansion about every sphere, in single precision: a row of capsule weights for each wave. A
/// listener's weights follow by a rotation, a shift along z and a rotation back, of which only the few m that the listener has are done.
/// </summary>
internal sealed class SphereWeights
{
    /// <summary>Vectors of a row that are summed at once.</summary>
    private const int Run = 8;

    private readonly Vector<float>[] rows;
    private readonly int[] offsets;
    private readonly int width;
    private readonly double wavenumber;

    public SphereWeights(BinModel model, Workers workers)
    {
        var (basis, weights) = (model.Basis, model.SphereWeights(workers));
        (Orders, offsets, wavenumber, Covariance) = (basis.Orders, basis.Offsets, basis.Wavenumber.Value, model.Covariance);
        width = (2 * weights.Rows + Run * Vector<float>.Count - 1) / (Run * Vector<float>.Count) * Run;
        rows = LargeArrays.Zeroed<Vector<float>>(checked(width * basis.Count));
        for (int sphere = 0; sphere < Orders.Length; sphere++)
        {
            // The frame in which the model was solved may differ from one frequency to the next.
            var inWorld = basis.Rotation.ApplyToRows(weights.ColumnRange(offsets[sphere], offsets[sphere + 1] - offsets[sphere]), workers);
            for (int wave = 0; wave < inWorld.Columns; wave++)
            {
                TensorPrimitives.ConvertTruncating<double, float>(
                    MemoryMarshal.Cast<Complex, double>(inWorld.Column(wave)),
                    Floats(rows.AsSpan((offsets[sphere] + wave) * width, width)));
            }
        }
    }

    public int[] Orders { get; }

    public MatrixView<Complex> Covariance { get; }

    /// <summary>Fills in a listener's weights, given the way from each sphere to the listener.</summary>
    public void Translate(Bearing[] bearings, int order, MatrixView<Complex> weights)
    {
        int channels = weights.Columns;
        using var scratch = new Scratch<Vector<float>>(width, 2 * channels + (2 * order + 1) * (Orders.Max() + 1));
        var space = scratch.Matrix.Data.AsSpan(0, width * scratch.Matrix.Columns);
        Span<Vector<float>> sums = space[..(channels * width)], work = space[(channels * width)..];
        sums.Clear();
        for (int sphere = 0; sphere < Orders.Length; sphere++)
        {
            work.Clear();
            AddSphere(sphere, bearings[sphere], order, sums, work[..(channels * width)], work[(channels * width)..]);
        }

        for (int channel = 0; channel < channels; channel++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(
                Floats(sums[(channel * width)..])[..(2 * weights.Rows)], MemoryMarshal.Cast<Complex, double>(weights.Column(channel)));
        }
    }

    private static Span<float> Floats(Span<Vector<float>> vectors) => MemoryMarshal.Cast<Vector<float>, float>(vectors);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSphere(
        int sphere, Bearing bearing, int order, Span<Vector<float>> sums, Span<Vector<float>> moved, Span<Vector<float>> aligned)
    {
        int top = Orders[sphere];
        int Aligned(int m, int n) => ((order + m) * (top + 1) + n) * width;
        for (int n = 0; n <= top; n++)
        {
            // The rows come from memory, so the next degree is fetched in parts while this one is worked on.
            var next = rows.AsSpan((offsets[sphere] + (n + 1) * (n + 1)) * width, n < top ? (2 * n + 3) * width : 0);
            for (int most = Math.Min(n, order), part = next.Length / (2 * most + 1), m = -most; m <= most; m++)
            {
                Prefetch.All<Vector<float>>(next.Slice((most + m) * part, part));
                AddRows(bearing.OntoAxis(n, m), rows.AsSpan((offsets[sphere] + n * n) * width), aligned[Aligned(m, n)..]);
            }
        }

        var table = CoaxialTable.Regular(wavenumber * bearing.Distance, top, order);
        Span<float> along = stackalloc float[top + 1];
        for (int l = 0; l <= order; l++)
        {
            for (int m = -Math.Min(l, top); m <= Math.Min(l, top); m++)
            {
                for (int n = Math.Abs(m); n <= top; n++)
                {
                    along[n] = Bearing.Flushed(table[Math.Abs(m), l, n]);
                }

                AddRows(along[Math.Abs(m)..], aligned[Aligned(m, Math.Abs(m))..], moved[((l * l + l + m) * width)..]);
            }

            for (int m = -l; m <= l; m++)
            {
                AddRows(bearing.OffAxis(l, m), moved[(l * l * width)..], sums[((l * l + l + m) * width)..]);
            }
        }
    }

    /// <summary>Adds the first rows of <paramref name="source"/>, each times its factor, to one row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRows(ReadOnlySpan<float> factors, ReadOnlySpan<Vector<float>> source, Span<Vector<float>> target)
    {
        for (int first = 0, step = width; first < step; first += Run)
        {
            var sum = target.Slice(first, Run);
            Vector<float> sum0 = sum[0], sum1 = sum[1], sum2 = sum[2], sum3 = sum[3];
            Vector<float> sum4 = sum[4], sum5 = sum[5], sum6 = sum[6], sum7 = sum[7];
            for (int row = 0; row < factors.Length; row++)
            {
                var factor = new Vector<float>(factors[row]);
                var part = source.Slice(row * step + first, Run);
                (sum0, sum1) = (Vector.MultiplyAddEstimate(factor, part[0], sum0), Vector.MultiplyAddEstimate(factor, part[1], sum1));
                (sum2, sum3) = (Vector.MultiplyAddEstimate(factor, part[2], sum2), Vector.MultiplyAddEstimate(factor, part[3], sum3));
                (sum4, sum5) = (Vector.MultiplyAddEstimate(factor, part[4], sum4), Vector.MultiplyAddEstimate(factor, part[5], sum5));
                (sum6, sum7) = (Vector.MultiplyAddEstimate(factor, part[6], sum6), Vector.MultiplyAddEstimate(factor, part[7], sum7));
            }

            (sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7]) = (sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7);
        }
    }

    /// <summary>The way from a sphere to the listener: what a translation needs that is the same at every frequency.</summary>
    public sealed class Bearing
    {
        private readonly float[][] byColumns;
        private readonly float[][] byRows;

        public Bearing(Vector3D offset, int sphereOrder, int listenerOrder)
        {
            var turn = new Rotation(Orientation.FromUpTo(offset));
            Distance = offset.Length;
            byColumns = [.. Enumerable.Range(0, sphereOrder + 1).Select(n => Array.ConvertAll(turn.Matrix(n).Data, Flushed))];
            byRows =
                [.. Enumerable.Range(0, listenerOrder + 1).Select(l => Array.ConvertAll(turn.Matrix(l).Transposed.Copy().Data, Flushed))];
        }

        public double Distance { get; }

        /// <summary>A factor too small to matter becomes zero, since products near underflow are slow on some processors.</summary>
        public static float Flushed(double value) => Math.Abs(value) < 1e-12 ? 0 : (float)value;

        /// <summary>Gives harmonic m of degree n in the frame whose z points at the listener.</summary>
        public ReadOnlySpan<float> OntoAxis(int n, int m) => byColumns[n].AsSpan((n + m) * (2 * n + 1), 2 * n + 1);

        /// <summary>Gives harmonic m of degree l in the world again.</summary>
        public ReadOnlySpan<float> OffAxis(int l, int m) => byRows[l].AsSpan((l + m) * (2 * l + 1), 2 * l + 1);
    }
}
