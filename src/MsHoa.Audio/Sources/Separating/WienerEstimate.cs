using System.Numerics;
using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Sources;

/// <summary>
/// The Wiener estimate of some sources against a diffuse rest, frame by frame: s = (G + φ P⁻¹)⁻¹ Aᴴ (W K Wᴴ + σI)⁻¹ p. The sources'
/// powers P and that of the rest, φ, come from a few rounds of expectation and maximisation. It never allocates.
/// </summary>
internal sealed class WienerEstimate
{
    /// <summary>More rounds than these change no score.</summary>
    private const int Rounds = 3;

    /// <summary>
    /// The part of the sources' own error that is counted as rest. All of it leaves too much of a source in the rest after so few rounds,
    /// and none lets four capsules take everything for a source. Half gains a decibel on either with tetrahedral microphones.
    /// </summary>
    private const float Doubt = 0.5f;

    /// <summary>The least and the most of φ / P, as a part of a beam's own gain. They keep the system within single precision.</summary>
    private const float LeastPrior = 1e-5f, MostPrior = 1e5f;

    /// <summary>Stands for a gain of zero, which a bin has above the band of the model.</summary>
    private const float LeastGain = 1e-6f;

    private readonly GroupModel model;
    private readonly Beams beams;
    private readonly BinVectors beamed, probed;
    private readonly SmoothPower[] powers;
    private readonly SmoothPower rest;
    private readonly BinLanes[] system, misfit;
    private readonly int tiles;

    public WienerEstimate(GroupModel model, Beams beams, int seats)
    {
        (this.model, this.beams, tiles) = (model, beams, BinVectors.TilesFor(model.Bins));
        (beamed, probed, Signals) = (new(model.Bins, seats), new(model.Bins, model.Probes.Length), new(model.Bins, seats));
        (powers, rest) = ([.. Enumerable.Range(0, seats).Select(_ => new SmoothPower(model.Bins))], new(model.Bins));
        (system, misfit) = (new BinLanes[seats * seats], new BinLanes[model.Probes.Length]);
    }

    /// <summary>The pressure of each seat's source at the group's origin.</summary>
    public BinVectors Signals { get; }

    /// <summary>Forgets the frames so far.</summary>
    public void Reset()
    {
        Array.ForEach(powers, static power => power.Clear());
        rest.Clear();
    }

    /// <summary>Estimates the sources of some seats in the next frame, and takes them out of its capsules.</summary>
    public void Separate(BinVectors capsules, ReadOnlySpan<int> seats)
    {
        for (int tile = 0; tile < tiles; tile++)
        {
            Listen(capsules[tile], seats, tile);
        }

        for (int round = 0; round < Rounds; round++)
        {
            Smooth(seats, isLast: false);
            for (int tile = 0; tile < tiles; tile++)
            {
                Estimate(seats, tile);
                Reestimate(seats, tile);
            }
        }

        Smooth(seats, isLast: true);
        for (int tile = 0; tile < tiles; tile++)
        {
            Subtract(capsules[tile], seats, tile);
        }
    }

    /// <summary>Gauss–Jordan elimination in place. The matrix is positive definite, so it needs no pivoting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(Span<BinLanes> matrix, int size)
    {
        for (int pivot = 0; pivot < size; pivot++)
        {
            var own = matrix.Slice(pivot * size, size);
            var reciprocal = own[pivot].Reciprocal();
            own[pivot] = new(Vector<float>.One, default);
            foreach (ref var entry in own)
            {
                entry *= reciprocal;
            }

            for (int row = 0; row < size; row++)
            {
                if (row != pivot)
                {
                    var other = matrix.Slice(row * size, size);
                    (var factor, other[pivot]) = (other[pivot], default);
                    for (int column = 0; column < size; column++)
                    {
                        other[column] -= factor * own[column];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Gain(int seat, int tile) => Vector.MaxNative(beams.Overlaps[seat][tile][seat].Real, new(LeastGain));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> ProbePower(int tile) => Vector.MaxNative(model.ProbePowers[tile][0].Real, new(LeastGain));

    private void Smooth(ReadOnlySpan<int> seats, bool isLast)
    {
        rest.Smooth(isLast);
        foreach (int seat in seats)
        {
            powers[seat].Smooth(isLast);
        }
    }

    /// <summary>At first each source is all that its beam hears, and the rest is all that the probes do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Listen(ReadOnlySpan<BinLanes> capsules, ReadOnlySpan<int> seats, int tile)
    {
        foreach (int seat in seats)
        {
            var heard = beamed[tile][seat] = BinLanes.Sum(beams.Weights[seat][tile], capsules);
            powers[seat].Set(tile, heard.Power() / (Gain(seat, tile) * Gain(seat, tile)));
        }

        var power = Vector<float>.Zero;
        for (int probe = 0; probe < misfit.Length; probe++)
        {
            power += (probed[tile][probe] = BinLanes.Sum(model.Probes[probe][tile], capsules)).Power();
        }

        rest.Set(tile, power / ProbePower(tile));
    }

    /// <summary>Fills in the signals, and leaves (G + φ P⁻¹)⁻¹ in the system. Times φ, that is the covariance of their errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Estimate(ReadOnlySpan<int> seats, int tile)
    {
        for (int row = 0; row < seats.Length; row++)
        {
            var overlaps = beams.Overlaps[seats[row]][tile];
            for (int column = 0; column < seats.Length; column++)
            {
                system[row * seats.Length + column] = overlaps[seats[column]];
            }

            var gain = Gain(seats[row], tile);
            var prior = Vector.ClampNative(rest[tile] / powers[seats[row]][tile], LeastPrior * gain, MostPrior * gain);
            system[row * seats.Length + row] = new(gain + prior, overlaps[seats[row]].Imaginary);
        }

        Invert(system, seats.Length);
        for (int row = 0; row < seats.Length; row++)
        {
            var sum = default(BinLanes);
            for (int column = 0; column < seats.Length; column++)
            {
                sum += system[row * seats.Length + column] * beamed[tile][seats[column]];
            }

            Signals[tile][seats[row]] = sum;
        }
    }

    /// <summary>Each power becomes that of its estimate, and of that estimate's error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reestimate(ReadOnlySpan<int> seats, int tile)
    {
        Vector<float> level = rest[tile], unsure = default, left = default;
        probed[tile].CopyTo(misfit);
        for (int row = 0; row < seats.Length; row++)
        {
            var signal = Signals[tile][seats[row]];
            powers[seats[row]].Set(tile, signal.Power() + level * Vector.Abs(system[row * seats.Length + row].Real));
            Span<BinLanes> heard = beams.OnProbes[seats[row]][tile], overlaps = beams.ProbeOverlaps[seats[row]][tile];
            for (int probe = 0; probe < misfit.Length; probe++)
            {
                misfit[probe] -= heard[probe] * signal;
            }

            for (int column = 0; column < seats.Length; column++)
            {
                unsure += (overlaps[seats[column]] * system[column * seats.Length + row]).Real;
            }
        }

        foreach (var part in misfit)
        {
            left += part.Power();
        }

        rest.Set(
            tile, left / ProbePower(tile) + Doubt * level * Vector.ClampNative(
                unsure / ProbePower(tile), Vector<float>.Zero, Vector<float>.One));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Subtract(Span<BinLanes> capsules, ReadOnlySpan<int> seats, int tile)
    {
        foreach (int seat in seats)
        {
            var (steering, signal) = (beams.Steering[seat], Signals[tile][seat]);
            var heard = steering[tile];
            for (int capsule = 0; capsule < capsules.Length; capsule++)
            {
                capsules[capsule] -= heard[capsule] * signal;
            }
        }
    }
}
