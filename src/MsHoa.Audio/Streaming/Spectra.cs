using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// The spectra of many signals in single precision. They are stored tile by tile, a tile being one vector of bins, so that a matrix
/// product over the signals runs through memory in order with a bin in each lane.
/// </summary>
internal sealed class Spectra
{
    private readonly int signals;
    private readonly Lanes[] values;

    public Spectra(int transformSize, int signals)
    {
        (this.signals, Tiles) = (signals, transformSize / 2 / Width + 1);
        values = new Lanes[checked(Tiles * signals)];
    }

    public int Tiles { get; }

    private static int Width => Vector<float>.Count;

    /// <summary>sums += filters · inputs on one tile. The filters run input by input within each output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyAdd(Spectra filters, Spectra inputs, Spectra sums, int tile)
    {
        Span<Lanes> matrix = filters.Tile(tile), column = inputs.Tile(tile), results = sums.Tile(tile);
        for (int output = 0; output < results.Length; output++)
        {
            var row = matrix.Slice(output * column.Length, column.Length);
            Vector<float> realReal = default, imaginaryImaginary = default, realImaginary = default, imaginaryReal = default;
            for (int input = 0; input < column.Length; input++)
            {
                ref readonly Lanes filter = ref row[input], signal = ref column[input];
                realReal = Vector.MultiplyAddEstimate(filter.Real, signal.Real, realReal);
                imaginaryImaginary = Vector.MultiplyAddEstimate(filter.Imaginary, signal.Imaginary, imaginaryImaginary);
                realImaginary = Vector.MultiplyAddEstimate(filter.Real, signal.Imaginary, realImaginary);
                imaginaryReal = Vector.MultiplyAddEstimate(filter.Imaginary, signal.Real, imaginaryReal);
            }

            results[output].Real += realReal - imaginaryImaginary;
            results[output].Imaginary += realImaginary + imaginaryReal;
        }
    }

    public static void MultiplyAdd(Spectra filters, Spectra inputs, Spectra sums)
    {
        for (int tile = 0; tile < sums.Tiles; tile++)
        {
            MultiplyAdd(filters, inputs, sums, tile);
        }
    }

    public void Clear() => Array.Clear(values);

    public void CopyTo(Spectra target) => values.CopyTo(target.values, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int signal, ReadOnlySpan<Complex> bins)
    {
        for (int first = 0; first < bins.Length; first += Width, signal += signals)
        {
            var lanes = MemoryMarshal.Cast<Lanes, float>(values.AsSpan(signal, 1));
            var part = bins.Slice(first, Math.Min(Width, bins.Length - first));
            for (int lane = 0; lane < part.Length; lane++)
            {
                (lanes[lane], lanes[Width + lane]) = ((float)part[lane].Real, (float)part[lane].Imaginary);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int signal, Span<Complex> bins)
    {
        for (int first = 0; first < bins.Length; first += Width, signal += signals)
        {
            var lanes = MemoryMarshal.Cast<Lanes, float>(values.AsSpan(signal, 1));
            var part = bins.Slice(first, Math.Min(Width, bins.Length - first));
            for (int lane = 0; lane < part.Length; lane++)
            {
                part[lane] = new(lanes[lane], lanes[Width + lane]);
            }
        }
    }

    private Span<Lanes> Tile(int tile) => values.AsSpan(tile * signals, signals);

    private struct Lanes
    {
        public Vector<float> Real;
        public Vector<float> Imaginary;
    }
}
