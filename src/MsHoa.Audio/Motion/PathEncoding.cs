using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Encodes along a path by making exact filters at key points and mixing the outputs of each two neighbours by the distance gone. The
/// points are a small part of a wavelength apart at the top of the usable band, so the mix has no comb there.
/// </summary>
internal sealed class PathEncoding
{
    /// <summary>Radians between key points at the top of the band, where the mix then errs 12 dB less than the encoder itself.</summary>
    private const double StepPhase = 1.4;

    private const double LongestStep = 0.05;

    /// <summary>Seconds between the instants at which a key point can lie. A jump becomes a crossfade of this length.</summary>
    private const double TickSeconds = 1 / 200.0;

    private readonly AudioSource source;
    private readonly ListenerPath path;
    private readonly Workers workers;
    private readonly MovingFilters filters;
    private readonly FilterUpdater updater;
    private readonly int tick;
    private readonly int size;
    private readonly Spectra input;
    private readonly float[] window;
    private readonly List<Excursion> excursions = [];
    private Key from;
    private Key to;

    public PathEncoding(MovingFilters filters, AudioSource source, ListenerPath path, Workers workers)
    {
        (this.filters, this.source, this.path, this.workers, updater) = (filters, source, path, workers, new(filters));
        (tick, size) = ((int)(TickSeconds * source.SampleRate), 2 * filters.Shaper.Grid.Size);
        (input, window) = (new(size, source.Channels), new float[size * source.Channels]);
        (from, to) = (new(size, updater.Matrix), new(size, updater.Matrix));
    }

    public List<Excursion> Run(AudioSink output, IProgress<double>? progress)
    {
        Place(from, 0);
        for (long start = 0, end; start * tick < source.Length; start = end)
        {
            (end, double length) = NextKey(start);
            if (length > 0)
            {
                Place(to, end);
            }

            Render(start, end, length, output);
            NoteBand(start, end, length > 0 ? Math.Min(from.Band, to.Band) : from.Band);
            (from, to) = length > 0 ? (to, from) : (from, to);
            progress?.Report(Math.Min(1, (double)end * tick / source.Length));
        }

        return excursions;
    }

    private double Seconds(long ticks) => (double)ticks * tick / source.SampleRate;

    /// <summary>The metres gone in one tick.</summary>
    private double Stride(long ticks) => (path.At(Seconds(ticks + 1)).Position - path.At(Seconds(ticks)).Position).Length;

    private void Place(Key key, long ticks) => key.Band = updater.MoveTo(path.At(Seconds(ticks)).Position, workers, key.Filters);

    /// <summary>The tick at which the listener has gone a step, starts or stops, or a second has passed; and the way there.</summary>
    private (long End, double Length) NextKey(long start)
    {
        double step = Math.Min(LongestStep, StepPhase * filters.Rig.SpeedOfSound / (2 * Math.PI * from.Band)), length = Stride(start);
        long end = start + 1;
        while (end * tick < source.Length && Seconds(end - start) < 1 && Stride(end) is var next
            && next > 0 == length > 0 && length + next <= step)
        {
            (end, length) = (end + 1, length + next);
        }

        return (end, length);
    }

    private void Render(long start, long end, double length, AudioSink output)
    {
        int taps = updater.Matrix.Taps, outputs = updater.Matrix.Outputs;
        Key[] keys = length > 0 ? [from, to] : [from];
        double gone = 0;
        for (long frame = start * tick, last = Math.Min(end * tick, source.Length), count; frame < last; frame += count)
        {
            count = Math.Min(size - taps, last - frame);
            var frames = window.AsMemory(0, (int)(taps + count) * source.Channels);
            source.Read(frame + filters.Latency - taps, frames.Span);
            from.Transform.Forward(frames.Span, source.Channels, input);
            workers.Each(keys.Length, index => keys[index].Filter(input, taps, (int)count));
            for (int done = 0, part; length > 0 && done < count; done += part)
            {
                part = (int)Math.Min(tick - (frame + done) % tick, count - done);
                double slope = Stride((frame + done) / tick) / length / tick;
                Frames.Crossfade(
                    from.Output.AsSpan(done * outputs, part * outputs), to.Output.AsSpan(done * outputs), outputs, gone, slope);
                gone += slope * part;
            }

            output(from.Output.AsSpan(0, (int)count * outputs));
        }
    }

    private void NoteBand(long start, long end, double band)
    {
        if (band < Excursion.LeastBand)
        {
            var excursion = new Excursion(Seconds(start), Math.Min(Seconds(end), (double)source.Length / source.SampleRate), band);
            if (excursions is [.., var last] && last.End == excursion.Start)
            {
                excursions[^1] = new(last.Start, excursion.End, Math.Min(last.AccurateUpTo, band));
            }
            else
            {
                excursions.Add(excursion);
            }
        }
    }

    /// <summary>The filters of one key point, and what they make of a block.</summary>
    private sealed class Key(int size, FilterMatrix shape)
    {
        private readonly Spectra sums = new(size, shape.Outputs);

        public Spectra Filters { get; } = new(size, shape.Inputs * shape.Outputs);

        public BlockTransform Transform { get; } = new(size);

        public float[] Output { get; } = new float[size * shape.Outputs];

        /// <summary>The hertz up to which the pressure here is usable.</summary>
        public double Band { get; set; }

        public void Filter(Spectra input, int skip, int frames)
        {
            sums.Clear();
            for (int tile = 0; tile < sums.Tiles; tile++)
            {
                Spectra.MultiplyAdd(Filters, [input], [sums], tile);
            }

            Transform.Inverse(sums, skip, Output.AsSpan(0, frames * shape.Outputs), shape.Outputs);
        }
    }
}
