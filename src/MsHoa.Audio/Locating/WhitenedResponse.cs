using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;

namespace MsHoa.Audio.Locating;

/// <summary>
/// What a group hears of any source at one frequency, after the whitening that makes a diffuse field and its capsules' noise
/// uncorrelated. Matrices are in single precision, with real and imaginary parts in turn down each column.
/// </summary>
internal sealed class WhitenedResponse
{
    /// <summary>
    /// The gain limit of the whitening, which takes each capsule to err by −20 dB. Trusting them 6 dB more gained nothing on simulated
    /// ensembles, and 13 dB more lost a decibel of purity.
    /// </summary>
    public const double MaxGainDb = 14;

    /// <summary>The part of the response that may be left out. No steering vector of a real rig is as good.</summary>
    private const double Negligible = 1e-3;

    /// <summary>The least kr of a source. It keeps the near field finite at 0 Hz, and changes nothing that can be heard.</summary>
    private const double LeastPhase = 0.1;

    private readonly SingleExpansions waves;

    public WhitenedResponse(BinEncoder bin, Workers workers)
    {
        var whitening = bin.Encoder.Whitening(workers);
        (waves, Whitening) = (bin.Response.InSingles(whitening, Negligible, workers), whitening.ToSingle());
        Common = new float[2 * whitening.Rows];
        for (int capsule = 0; capsule < whitening.Columns; capsule++)
        {
            System.Numerics.Tensors.TensorPrimitives.Add(Common, Whitening.Column(capsule)[..Common.Length], Common);
        }

        Rank = whitening.Rows - bin.Encoder.Options.Regularization.Sigma.GetValueOrDefault() * Vectors.SquaredNorm(whitening.Data);
    }

    /// <summary>L⁻¹, for L Lᴴ = W K Wᴴ + σI.</summary>
    public MatrixView<float> Whitening { get; }

    /// <summary>The whitened pressures of a signal that is 1 on every capsule.</summary>
    public float[] Common { get; }

    /// <summary>The dimensions in which a diffuse field stands out from the capsules' noise.</summary>
    public double Rank { get; }

    /// <summary>The floats in a column, with its padding.</summary>
    public int Rows => waves.Rows;

    /// <summary>The harmonics of some places as each sphere sees them, which all of some frequencies share.</summary>
    public static Wavefronts WavefrontsOf(Place[] places, IReadOnlyList<WhitenedResponse> responses) =>
        new(places, responses[0].waves.Centres, SingleExpansions.MostOrders(responses.Select(response => response.waves)));

    /// <summary>Fills a column for each place with the whitened pressures of a source that gives 1 at that place's origin.</summary>
    public void Steer(Wavefronts fronts, MatrixView<float> columns) => Steer(fronts, static (_, _) => 1, columns);

    /// <summary>Adds more sources to those columns, each with a pressure that follows from its index and the wavenumber.</summary>
    public void AddEchoes(Wavefronts fronts, Func<int, double, Complex> pressure, MatrixView<float> columns)
    {
        using var echoes = new Scratch<float>(columns.Rows, columns.Columns);
        Steer(fronts, pressure, echoes.Matrix);
        System.Numerics.Tensors.TensorPrimitives.Add(columns.AsSpan(), echoes.Matrix.AsSpan(), columns.AsSpan());
    }

    private void Steer(Wavefronts fronts, Func<int, double, Complex> pressure, MatrixView<float> columns)
    {
        int places = fronts.Places.Length, count = waves.Orders.Sum(SphericalHarmonics.Count);
        using var scratch = new Scratch<float>(count, 2 * places);
        MatrixView<float> real = scratch.Matrix.ColumnRange(0, places), imaginary = scratch.Matrix.ColumnRange(places, places);
        for (int place = 0; place < places; place++)
        {
            Expand(fronts, place, pressure(place, waves.Wavenumber), real.Column(place), imaginary.Column(place));
        }

        columns.Clear();
        AddResponse(imaginary, columns);
        SingleProduct.TimesI(columns);
        AddResponse(real, columns);
    }

    /// <summary>The coefficients about each sphere in turn, as <see cref="PlacedWave"/> has them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Expand(Wavefronts fronts, int place, Complex pressure, Span<float> real, Span<float> imaginary)
    {
        Span<Complex> nearField = stackalloc Complex[waves.Orders.Max() + 1];
        for (int sphere = 0, row = 0; sphere < waves.Orders.Length; sphere++)
        {
            var arrival = fronts.Places[place].ArrivalAt(waves.Centres[sphere]);
            (arrival with { Nearness = Math.Min(arrival.Nearness, waves.Wavenumber / LeastPhase) })
                .NearField(waves.Wavenumber, 1, nearField);
            var harmonics = fronts.Harmonics(sphere, place);
            var plane = 4 * Math.PI * pressure * arrival.Pressure(waves.Wavenumber);
            for (int n = 0; n <= waves.Orders[sphere]; n++, plane *= -Complex.ImaginaryOne)
            {
                var factor = plane * nearField[n];
                foreach (double harmonic in harmonics.Slice(n * n, 2 * n + 1))
                {
                    (real[row], imaginary[row]) =
                        (SingleProduct.Flushed(harmonic * factor.Real), SingleProduct.Flushed(harmonic * factor.Imaginary));
                    row++;
                }
            }
        }
    }

    private void AddResponse(MatrixView<float> coefficients, MatrixView<float> columns)
    {
        for (int sphere = 0, row = 0; sphere < waves.Orders.Length; row += waves.About(sphere++).Columns)
        {
            SingleProduct.Multiply(waves.About(sphere), coefficients.RowRange(row, waves.About(sphere).Columns), columns, Update.Add);
        }
    }

    /// <summary>Some places, with the real harmonics of their directions from each sphere.</summary>
    public sealed class Wavefronts
    {
        private readonly MatrixView<double>[] harmonics;

        public Wavefronts(Place[] places, Vector3D[] centres, int[] orders)
        {
            (Places, harmonics) =
                (places, Array.ConvertAll(orders, order => new MatrixView<double>(SphericalHarmonics.Count(order), places.Length)));
            for (int sphere = 0; sphere < centres.Length; sphere++)
            {
                for (int place = 0; place < places.Length; place++)
                {
                    SphericalHarmonics.EvaluateReal(
                        orders[sphere], places[place].ArrivalAt(centres[sphere]).Direction, Harmonics(sphere, place));
                }
            }
        }

        public Place[] Places { get; }

        public Span<double> Harmonics(int sphere, int place) => harmonics[sphere].Column(place);
    }
}
