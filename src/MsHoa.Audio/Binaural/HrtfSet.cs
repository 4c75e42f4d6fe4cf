using System.Collections.Immutable;
using FftFlat;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Binaural;

/// <summary>Head-related impulse responses: for each direction, one for the left ear and one for the right.</summary>
public sealed class HrtfSet
{
    private const int LeastDirections = 4, MostDirections = 100_000;

    private readonly float[] responses;

    /// <summary>Creates a set from a copy of its data.</summary>
    /// <param name="directions">From the head, which faces along x, to each source. There may be from 4 to 100,000.</param>
    /// <param name="responses">For each direction, the left response and then the right, all of one length.</param>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000.</param>
    /// <param name="delays">A further delay in samples for each response, up to a second either way; or none.</param>
    /// <exception cref="ArgumentException">A size or value is out of range, a direction is zero, or an ear is silent.</exception>
    public HrtfSet(IEnumerable<Vector3D> directions, ReadOnlySpan<float> responses, int sampleRate, ReadOnlySpan<double> delays = default)
    {
        ArgumentNullException.ThrowIfNull(directions);
        Directions = [.. directions.Take(MostDirections + 1).Select(direction => Require.Direction(direction, nameof(directions)))];
        if (Directions.Length > MostDirections || Directions.Distinct().Count() < LeastDirections)
        {
            throw Require.Invalid(
                nameof(directions),
                $"directions must number from {LeastDirections} to {MostDirections}, but are {Directions.Distinct().Count()}.");
        }

        int count = 2 * Directions.Length;
        (SampleRate, Length) = (Limits.Rate(sampleRate, nameof(sampleRate)), Math.Max(1, responses.Length / count));
        Require.Length(responses.Length, count * Length, nameof(responses));
        Require.Length(delays.IsEmpty ? count : delays.Length, count, nameof(delays));
        Frames.RequireSound(responses, Length, nameof(responses));
        this.responses = responses.ToArray();
        Delays = Array.ConvertAll(
            delays.IsEmpty ? new double[count] : delays.ToArray(), delay =>
                Require.InRange(delay, -sampleRate, sampleRate, nameof(delays)));
        bool IsSilent(int ear) =>
            Enumerable.Range(0, Directions.Length).All(direction => !Response(2 * direction + ear).ContainsAnyExcept(0f));
        if (IsSilent(0) || IsSilent(1))
        {
            throw Require.Invalid(nameof(responses), $"responses are all zero for the {(IsSilent(0) ? "left" : "right")} ear.");
        }
    }

    /// <summary>The unit vector from the head to each source.</summary>
    public ImmutableArray<Vector3D> Directions { get; }

    /// <summary>Hertz.</summary>
    public int SampleRate { get; }

    /// <summary>The samples in each response.</summary>
    public int Length { get; }

    /// <summary>The further delay of each <see cref="Response"/>, in samples.</summary>
    internal double[] Delays { get; }

    /// <summary>
    /// The responses of a rigid sphere with an ear on each side. They give direction to the left and right, but no pinna's cues.
    /// </summary>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000.</param>
    /// <param name="radius">Metres, from 0.03 to 0.15.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public static HrtfSet RigidSphere(
        int sampleRate = 48_000, double radius = 0.0875, int? maxThreads = null, CancellationToken cancellationToken = default)
    {
        // An ear hears a source as a point in the source's direction would hear a wave from the ear's. So one wave from the left gives
        // all directions for the left ear, and their mirror images for the right.
        var half = SphericalArray.Fibonacci(1000, 1).Directions.Where(direction => direction.Y > 0).ToArray();
        var head =
            new SphericalArray(Require.InRange(radius, 0.03, 0.15), half.SelectMany(point => new[] { point, point with { Y = -point.Y } }));
        var grid = new FirGrid(
            Limits.Rate(sampleRate, nameof(sampleRate)), (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)sampleRate / 200));
        var pressures = RigSimulator.Pressures(
            new RecordingRig(new Rig(head)),
            SimulatedSource.PlaneWave(Vector3D.UnitY),
            grid,
            Workers.Limited(maxThreads, cancellationToken),
            null);
        var responses = new float[2 * head.CapsuleCount * grid.Taps];
        var bins = new Complex[grid.Size / 2 + 1];
        var transform = new RealFourierTransform(grid.Size);
        for (int index = 0; index < 2 * head.CapsuleCount; index++)
        {
            var (direction, ear) = Math.DivRem(index, 2);
            for (int bin = 0; bin <= grid.LastBin; bin++)
            {
                bins[bin] = Complex.Conjugate(pressures[bin][direction ^ ear]);
            }

            grid.ToFilter(bins, transform, responses.AsSpan(index * grid.Taps, grid.Taps));
        }

        return new(head.Directions, responses, sampleRate);
    }

    /// <summary>The response with the index 2 · direction + ear, where the left ear is 0.</summary>
    internal ReadOnlySpan<float> Response(int index) => responses.AsSpan(index * Length, Length);
}
