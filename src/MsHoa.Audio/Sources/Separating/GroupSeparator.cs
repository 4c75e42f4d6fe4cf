using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Sources;

/// <summary>
/// Splits one group's capsules, a hop at a time, into sources and a rest that add up to them. Unless a source moves it never allocates.
/// One thread at a time may use it.
/// </summary>
internal sealed class GroupSeparator
{
    /// <summary>The gain near which a degree's near field is turned back down. It would grow without bound towards 0 Hz.</summary>
    private const double NearFieldLimit = 4;

    /// <summary>A near field is made anew when the nearness has changed by this much, in one over metres.</summary>
    private const double NearnessSlack = 0.01;

    private readonly GroupModel model;
    private readonly Cast cast;
    private readonly ShortTimeGrid grid;
    private readonly Beams beams;
    private readonly WienerEstimate estimate;
    private readonly BinVectors capsules;
    private readonly float[][] recent;
    private readonly double[][] restSums;
    private readonly Seat[] seats;
    private readonly Complex[] bins, signal;
    private readonly int[] sounding;

    /// <summary>With delay lines that keep this many frames.</summary>
    public GroupSeparator(GroupModel model, Cast cast, int keptFrames)
    {
        var options = model.Rest.Options;
        (this.model, this.cast, grid, beams) = (model, cast, ShortTimeGrid.ForSeparation(options.SampleRate), new(model, cast.Seats));
        (estimate, capsules, sounding) = (new(model, beams, cast.Seats), new(model.Bins, model.Capsules), new int[cast.Seats]);
        recent = [.. Enumerable.Range(0, model.Capsules).Select(_ => new float[grid.Size])];
        restSums = [.. Enumerable.Range(0, model.Capsules).Select(_ => new double[grid.Size])];
        seats = [.. Enumerable.Range(0, cast.Seats).Select(_ => new Seat(options.Order, grid, keptFrames))];
        (bins, signal) = (new Complex[grid.Bins], new Complex[grid.Bins]);
    }

    public int Hop => grid.Hop;

    /// <summary>The frames by which what comes out is older than what goes in.</summary>
    public int Delay => grid.Size - grid.Hop;

    /// <summary>For each degree, a seat's source at the group's origin, with the near field that the listener gets.</summary>
    public DelayLine[] SignalsOf(int seat) => seats[seat].Lines;

    /// <summary>Forgets all sound so far.</summary>
    public void Reset()
    {
        estimate.Reset();
        Array.ForEach(recent, Array.Clear);
        Array.ForEach(restSums, Array.Clear);
        Array.ForEach(seats, static seat => seat.Clear());
    }

    /// <summary>Takes the next hop.</summary>
    /// <param name="input">Interleaved frames of the whole rig.</param>
    /// <param name="start">The index of the first of them.</param>
    /// <param name="listener">Where the listener is, for the near fields.</param>
    /// <param name="rest">Receives the group's own channels, from <see cref="Delay"/> frames before the start.</param>
    public void Process(ReadOnlySpan<float> input, long start, Vector3D listener, Span<float> rest)
    {
        double seconds = (start + grid.Hop - grid.Size / 2.0) / grid.SampleRate;
        int count = 0;
        for (int seat = 0; seat < seats.Length; seat++)
        {
            if (cast.IsSounding(seat, seconds))
            {
                var position = cast.PositionOf(seat, seconds);
                beams.Aim(seat, position);
                FollowNearField(seats[seat], 1 / Proximity.Distance(position, listener));
                sounding[count++] = seat;
            }
        }

        Analyze(input);
        estimate.Separate(capsules, sounding.AsSpan(0, count));
        SynthesizeRest(rest);
        for (int seat = 0; seat < seats.Length; seat++)
        {
            SynthesizeSource(seat, sounding.AsSpan(0, count).Contains(seat), start - Delay);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Analyze(ReadOnlySpan<float> input)
    {
        var (rig, inWhole) = model.Group;
        for (int capsule = 0, width = input.Length / Hop; capsule < recent.Length; capsule++)
        {
            grid.Advance<float>(recent[capsule]);
            var newest = recent[capsule].AsSpan(Delay);
            for (int frame = 0, at = inWhole[rig.EnabledChannels[capsule]]; frame < newest.Length; frame++, at += width)
            {
                newest[frame] = input[at];
            }

            capsules.Store(capsule, grid.Analyze(recent[capsule]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SynthesizeRest(Span<float> rest)
    {
        var rig = model.Group.Rig;
        for (int capsule = 0, width = rig.Channels; capsule < recent.Length; capsule++)
        {
            capsules.Load(capsule, bins);
            grid.Synthesize(bins, restSums[capsule]);
            var whole = restSums[capsule].AsSpan(0, Hop);
            for (int frame = 0, at = rig.EnabledChannels[capsule]; frame < whole.Length; frame++, at += width)
            {
                rest[at] = (float)Math.Clamp(whole[frame], -Limits.MostSample, Limits.MostSample);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SynthesizeSource(int index, bool isSounding, long start)
    {
        var seat = seats[index];
        estimate.Signals.Load(index, signal);
        for (int degree = 0; degree < seat.Lines.Length; degree++)
        {
            if (isSounding)
            {
                var nearField = seat.NearFields[degree];
                for (int bin = 0; bin < bins.Length; bin++)
                {
                    bins[bin] = signal[bin] * nearField[bin];
                }

                grid.Synthesize(bins, seat.Sums[degree]);
            }
            else
            {
                grid.Advance<double>(seat.Sums[degree]);
            }

            seat.Lines[degree].Write(start, seat.Sums[degree].AsSpan(0, Hop));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowNearField(Seat seat, double nearness)
    {
        if (Math.Abs(nearness - seat.Nearness) <= NearnessSlack)
        {
            return;
        }

        seat.Nearness = nearness;
        Span<Complex> byDegree = stackalloc Complex[seat.Lines.Length];
        for (int bin = 0; bin < grid.Bins; bin++)
        {
            // The first bin stands for the frequencies up to half of the next.
            double wavenumber = 2 * Math.PI * grid.Frequency(1) * Math.Max(0.25, bin) / model.Group.Rig.SpeedOfSound;
            (default(Arrival) with { Nearness = nearness }).NearField(wavenumber, 1, byDegree);
            for (int degree = 0; degree < byDegree.Length; degree++)
            {
                double excess = Math.Min(1e30, byDegree[degree].SquaredMagnitude() / (NearFieldLimit * NearFieldLimit));
                double limit = Math.Sqrt(Math.Sqrt(1 + excess * excess * excess * excess));
                seat.NearFields[degree][bin] = Complex.Conjugate(byDegree[degree]) * (excess < 1e30 ? model.Fade(bin) / limit : 0);
            }
        }
    }

    /// <summary>What is kept for the source of one seat, for each degree.</summary>
    private sealed class Seat(int order, ShortTimeGrid grid, int keptFrames)
    {
        public Complex[][] NearFields { get; } = [.. Enumerable.Range(0, order + 1).Select(_ => new Complex[grid.Bins])];

        public double[][] Sums { get; } = [.. Enumerable.Range(0, order + 1).Select(_ => new double[grid.Size])];

        public DelayLine[] Lines { get; } = [.. Enumerable.Range(0, order + 1).Select(_ => new DelayLine(keptFrames))];

        /// <summary>That of the near fields.</summary>
        public double Nearness { get; set; } = double.NaN;

        public void Clear()
        {
            Array.ForEach(Sums, Array.Clear);
            Array.ForEach(Lines, static line => line.Clear());
        }
    }
}
