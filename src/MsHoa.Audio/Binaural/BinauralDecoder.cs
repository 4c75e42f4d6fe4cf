using System.Numerics;
using System.Numerics.Tensors;
using FftFlat;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Binaural;

/// <summary>The filters from ambisonic signals in ACN order to headphones, fitted to a set of HRTFs by magnitude least squares.</summary>
public sealed class BinauralDecoder
{
    /// <summary>The range of the filters' length in seconds, before it is rounded up to a power of two.</summary>
    private const double Shortest = 0.01, Longest = 0.04;

    /// <summary>The part of the filters after their latency that the window leaves nearly whole.</summary>
    private const double KeptPart = 0.7;

    /// <summary>The part of a set's energy, −40 dB, that may be cut off with no warning.</summary>
    private const double NegligibleTail = 1e-4;

    private readonly int order;

    /// <summary>Fits a decoder. It keeps the level of the set, and removes the delay that all its responses share.</summary>
    /// <param name="hrtfs">The set, at any rate and on any grid.</param>
    /// <param name="order">From 0 to 30.</param>
    /// <param name="sampleRate">That of the signals in hertz, from 8000 to 192,000.</param>
    /// <param name="normalization">That of the signals.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public BinauralDecoder(
        HrtfSet hrtfs,
        int order,
        int sampleRate = 48_000,
        AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d,
        int? maxThreads = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(hrtfs);
        (this.order, SampleRate) = (Require.InRange(order, 0, Limits.MostOrder), Limits.Rate(sampleRate, nameof(sampleRate)));
        Require.Defined(normalization);
        double seconds = Math.Clamp(1.5 * hrtfs.Length / hrtfs.SampleRate, Shortest, Longest);
        var grid = new FirGrid(sampleRate, (int)BitOperations.RoundUpToPowerOf2((uint)(seconds * sampleRate)));
        var decoders = MagnitudeLeastSquares.Fit(hrtfs, order, grid, Workers.Limited(maxThreads, cancellationToken));

        // A response mostly follows its peak, so that goes early in the flat part of the window.
        (Matrix, Latency) = (new(SphericalHarmonics.Count(order), 2, grid.Taps), grid.Taps * 3 / 8);
        Warnings = TailWarnings(hrtfs, KeptPart * (grid.Taps - Latency) / sampleRate);
        var advance = grid.GainAndDelay(0, Latency - grid.Latency);
        var bins = new Complex[grid.Size / 2 + 1];
        var transform = new RealFourierTransform(grid.Size);
        for (int index = 0; index < 2 * Matrix.Inputs; index++)
        {
            var (channel, ear) = Math.DivRem(index, 2);
            for (int bin = 0; bin < decoders.Length; bin++)
            {
                bins[bin] = decoders[bin][channel, ear] * advance[bin] / Ambisonics.FromN3d(channel, normalization);
            }

            grid.ToFilter(bins, transform, Matrix.Writable(ear, channel));
        }
    }

    /// <summary>Hertz.</summary>
    public int SampleRate { get; }

    /// <summary>The filters: (order + 1)² inputs, and the left and right ear as outputs.</summary>
    public FilterMatrix Matrix { get; }

    /// <summary>The delay of the filters in samples.</summary>
    public int Latency { get; }

    /// <summary>Sentences about what of the set is not kept: the tail of a room's responses.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Renders ambisonic signals in constant memory. The output has their length and no delay.</summary>
    /// <param name="signals">At the decoder's rate, and of its order or a higher one, whose further channels are not used.</param>
    /// <param name="output">Receives frames of a left and a right sample.</param>
    /// <param name="head">How the listener's head turns; its positions play no part. If null, it faces along x.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The rate differs, or the channels are too few or their number is not a square.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public void Render(
        AudioSource signals,
        AudioSink output,
        ListenerPath? head = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(signals);
        if (signals.SampleRate != SampleRate || signals.Channels < Matrix.Inputs || !double.IsInteger(Math.Sqrt(signals.Channels)))
        {
            string wanted = $"a square number of channels, at least {Matrix.Inputs}, at {SampleRate} Hz";
            throw Require.Invalid(nameof(signals), $"signals must have {wanted}, but has {signals.Channels} at {signals.SampleRate} Hz.");
        }

        var used = signals.Channels == Matrix.Inputs
            ? signals
            : new ShiftedSource(signals, [.. Enumerable.Range(0, Matrix.Inputs).Select(channel => (channel, 0))]);
        Render(
            sink => used.CopyTo(head is null ? sink : AmbisonicRotator.Along(head, order, SampleRate, sink), progress, cancellationToken),
            output);
    }

    /// <summary>Renders what a job writes, such as an encoding, as it is written. The output has its length and no delay.</summary>
    /// <param name="job">Writes frames of (order + 1)² samples, at the decoder's rate, to the sink that it is given.</param>
    /// <param name="output">Receives frames of a left and a right sample.</param>
    /// <exception cref="ArgumentException">The job writes a part of a frame, or a sample that is NaN or infinite.</exception>
    public void Render(Action<AudioSink> job, AudioSink output)
    {
        ArgumentNullException.ThrowIfNull(job);
        ArgumentNullException.ThrowIfNull(output);
        var (convolver, buffer, early) = (new MatrixConvolver(Matrix, Matrix.Taps), Array.Empty<float>(), 2 * Latency);
        void Decode(ReadOnlySpan<float> frames)
        {
            var ears = Frames.Reserve(ref buffer, frames.Length / Matrix.Inputs * 2);
            convolver.Process(frames, ears);
            int dropped = Math.Min(early, ears.Length);
            early -= dropped;
            output(ears[dropped..]);
        }

        job(Decode);
        Decode(new float[Latency * Matrix.Inputs]);
    }

    private static string[] TailWarnings(HrtfSet hrtfs, double keptSeconds)
    {
        double whole = 0, lost = 0;
        for (int index = 0; index < 2 * hrtfs.Directions.Length; index++)
        {
            var response = hrtfs.Response(index);
            int end = Math.Min(response.Length, TensorPrimitives.IndexOfMaxMagnitude(response) + (int)(keptSeconds * hrtfs.SampleRate));
            (whole, lost) = (whole + TensorPrimitives.SumOfSquares(response), lost + TensorPrimitives.SumOfSquares(response[end..]));
        }

        return lost <= NegligibleTail * whole ? [] :
        [
            FormattableString.Invariant($"The responses are cut about {1e3 * keptSeconds:F0} ms after their peak. ")
                + FormattableString.Invariant($"The tail that is lost, such as a room's, is at {10 * Math.Log10(lost / whole):F0} dB."),
        ];
    }
}
