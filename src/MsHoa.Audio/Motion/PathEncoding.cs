using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Encodes a recording along a path, a stretch at a time, with no delay and before the head turns. The filters at a key point are those of
/// its home, which are made once, and a <see cref="KeyCorrection"/> in the low band. Each is applied to just the blocks in which it is
/// heard, and all of them side by side.
/// </summary>
internal sealed class PathEncoding
{
    /// <summary>Seconds between the instants at which a key point can lie. A jump becomes a crossfade of this length.</summary>
    private const double TickSeconds = 1 / 200.0;

    /// <summary>A stretch is long enough to keep all threads busy, and short enough for its spectra to take little memory.</summary>
    private const int TicksInStretch = 128;

    /// <summary>The homes whose filters are kept, besides any more that one stretch needs.</summary>
    private const int MostKeptHomes = 5;

    private readonly MovableEncoder encoder;
    private readonly ListenerPath path;
    private readonly FirGrid grid;
    private readonly AnchorFinder finder;
    private readonly Complex[][] compensations;
    private readonly InputBlock[] blocks;
    private readonly List<HomeFilters> homes = [];
    private readonly Pool<KeyCorrection> corrections;
    private readonly Pool<Workspace> workspaces;
    private readonly Lock mixing = new();
    private readonly float[] input;
    private readonly int tick, hop, inputs, outputs;
    private readonly bool isStill;
    private FilterUpdater? updater;

    public PathEncoding(MovableEncoder encoder, ListenerPath path)
    {
        var (rig, options) = (encoder.Plan.Rig, encoder.Plan.Options);
        (this.encoder, this.path, grid, finder, isStill) = (encoder, path, encoder.Plan.Grid, new(encoder), path.RestingPlace is not null);
        (tick, hop, inputs, outputs) = (Tick(grid.SampleRate), 2 * grid.Size - grid.Taps, rig.Channels, options.Channels);

        var window = isStill ? null : new SpectralWindow(encoder);
        int lowBins = window?.Bins ?? 0, rows = SingleProduct.Padded(2 * rig.EnabledChannels.Length);
        compensations = grid.Compensations(rig, 2 * grid.Size, lowBins);
        blocks = [.. Enumerable.Range(0, Blocks(TicksInStretch * tick)).Select(_ => new InputBlock(2 * grid.Size, inputs, rows, lowBins))];
        input = new float[(blocks.Length * hop + grid.Taps) * inputs];
        corrections = new(() => new(encoder, window!));
        workspaces = new(() => new(2 * grid.Size, hop, outputs));
    }

    /// <summary>The stretches in which the listener was outside the sweet spot, so far.</summary>
    public Excursions Excursions { get; } = new();

    /// <summary>The frames past the end of a stretch that are read for it, at most; and as many before its start.</summary>
    public static int Margin(MovableEncoder encoder) => 2 * encoder.Plan.Grid.Size;

    /// <summary>The frames in a tick.</summary>
    public static int Tick(int sampleRate) => (int)(TickSeconds * sampleRate);

    /// <summary>The most frames in a stretch. Each must start at a multiple of this.</summary>
    public static int Stretch(int sampleRate) => TicksInStretch * Tick(sampleRate);

    /// <summary>Has each stretch of a recording encoded in turn, turns it as the listener's head does, and writes it.</summary>
    public static void Run(
        long length, FilterOptions options, ListenerPath path, Action<long, Memory<float>> encode, AudioSink output, IProgress<double>? progress)
    {
        var turning = AmbisonicRotator.Along(path, options.Order, options.SampleRate, output);
        int frames = Stretch(options.SampleRate);
        float[] stretch = new float[frames * options.Channels];
        for (long start = 0; start < length; start += frames)
        {
            var own = stretch.AsMemory(0, (int)Math.Min(frames, length - start) * options.Channels);
            encode(start, own);
            turning(own.Span);
            progress?.Report(Math.Min(1, (double)(start + frames) / length));
        }
    }

    /// <summary>Fills the output with the stretch that starts at a frame.</summary>
    public void Encode(AudioSource source, long start, Memory<float> output, Workers workers)
    {
        int frames = output.Length / outputs, ticks = (frames + tick - 1) / tick;
        double Seconds(int ticksGone) => (double)(start + (long)ticksGone * tick) / grid.SampleRate;
        var keys = new KeyPoints(
            [.. Enumerable.Range(0, ticks + 1).Select(gone => path.At(Seconds(gone)).Position)], finder, encoder.Plan.Rig.SpeedOfSound);
        double end = (double)(start + frames) / grid.SampleRate;
        keys.Legs.ForEach(leg => Excursions.Note(Seconds(leg.StartTick), Math.Min(Seconds(leg.EndTick), end), leg.AccurateUpTo));

        var visited = Visit(keys, workers);
        Transform(source, start, Blocks(frames), workers);
        output.Span.Clear();
        Action[] jobs =
        [
            .. from key in Enumerable.Range(0, isStill ? 0 : keys.Keys.Count)
               select (Action)(() => AddCorrection(keys, key, visited, output)),
            .. from filters in visited
               from run in BlocksOf(filters.Home, keys, frames).Chunk(Workspace.MostBlocks)
               select (Action)(() => AddHome(keys, filters, run, output)),
        ];
        workers.Each(jobs.Length, job => jobs[job]());
        if (!isStill && keys.Keys.Exists(key => key.Anchor.Blur > 0))
        {
            Blur(keys, output.Span);
        }
    }

    private int Blocks(int frames) => (frames + hop - 1) / hop;

    private IEnumerable<int> BlocksOf(KeyPoint key, int frames) =>
        Enumerable.Range(0, Blocks(Math.Min(frames, key.EndTick * tick))).Skip(key.FirstTick * tick / hop);

    private IEnumerable<int> BlocksOf(Home home, KeyPoints keys, int frames) =>
        keys.Keys.Where(key => key.Home == home).SelectMany(key => BlocksOf(key, frames)).Distinct();

    /// <summary>The filters of the homes of some key points. A listener who never moves gets exact filters in their place.</summary>
    private HomeFilters[] Visit(KeyPoints keys, Workers workers)
    {
        KeyPoint[] firsts = [.. keys.Keys.DistinctBy(key => key.Home)];
        foreach (var (anchor, home, _) in firsts)
        {
            var filters = homes.Find(kept => kept.Home == home);
            homes.RemoveAll(kept => kept == filters);
            homes.Add(filters ?? Make(isStill ? anchor : Anchor.Fixed(home.Position), home, workers));
        }

        homes.RemoveRange(0, Math.Max(0, homes.Count - Math.Max(MostKeptHomes, firsts.Length)));
        return [.. homes.TakeLast(firsts.Length)];
    }

    private HomeFilters Make(Anchor anchor, Home home, Workers workers)
    {
        updater ??= new(encoder, workers.Threads);
        var spectra = FilterSpectra.Of(updater.MoveTo(anchor, home, workers), grid.Taps, 2 * grid.Size, workers).Partitions[0];
        return new(home, spectra, isStill ? null : new(encoder, home, workers));
    }

    private void Transform(AudioSource source, long start, int count, Workers workers)
    {
        source.Read(start + grid.Latency - grid.Taps, input.AsSpan(0, (count * hop + grid.Taps) * inputs));
        workers.Each(count, block =>
        {
            using var loan = workspaces.Borrow(out var space);
            space.Transform.Forward(input.AsSpan(block * hop * inputs, 2 * grid.Size * inputs), inputs, blocks[block].Spectra);
            if (!isStill)
            {
                blocks[block].Arrange(encoder.Plan.Rig.EnabledChannels, compensations);
            }
        });
    }

    private void AddHome(KeyPoints keys, HomeFilters filters, int[] run, Memory<float> output)
    {
        using var loan = workspaces.Borrow(out var space);
        var (spectra, sums) = (Array.ConvertAll(run, block => blocks[block].Spectra), space.Sums[..run.Length]);
        Array.ForEach(sums, sum => sum.Clear());
        for (int tile = 0; tile < filters.Spectra.Tiles; tile++)
        {
            Spectra.MultiplyAdd(filters.Spectra, spectra, sums, tile);
        }

        foreach (var (block, sum) in run.Zip(sums))
        {
            var frames = space.Frames.AsSpan(0, hop * outputs);
            space.Transform.Inverse(sum, grid.Taps, frames, outputs);
            Mix(frames, block * hop, gone => keys.Weight(filters.Home, gone), output.Span);
        }
    }

    private void AddCorrection(KeyPoints keys, int index, HomeFilters[] visited, Memory<float> output)
    {
        var key = keys.Keys[index];
        if (key.Anchor.HomeFrom > 0)
        {
            using var ownLoan = corrections.Borrow(out var correction);
            using var spaceLoan = workspaces.Borrow(out var space);
            correction.MoveTo(key.Anchor, visited.First(filters => filters.Home == key.Home).Around!);
            foreach (int[] run in BlocksOf(key, output.Length / outputs).Chunk(KeyCorrection.MostBlocks))
            {
                var frames = space.Frames.AsSpan(0, run.Length * hop * outputs);
                correction.Apply(blocks.AsSpan(run[0], run.Length), frames);
                Mix(frames, run[0] * hop, gone => keys.Weight(index, gone), output.Span);
            }
        }
    }

    /// <summary>Gives each order the sharpness of the key points, along a line through each tick.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Blur(KeyPoints keys, Span<float> output)
    {
        for (int first = 0, frames = output.Length / outputs; first < frames; first += tick)
        {
            for (int order = 0; order * order < outputs; order++)
            {
                double from = keys.Sharpness(order, first / tick), slope = (keys.Sharpness(order, first / tick + 1) - from) / tick;
                for (int frame = 0; frame < Math.Min(tick, frames - first); frame++)
                {
                    foreach (ref float sample in output.Slice((first + frame) * outputs + order * order, 2 * order + 1))
                    {
                        sample *= (float)(from + frame * slope);
                    }
                }
            }
        }
    }

    /// <summary>Adds frames to the stretch from a frame on, with a weight that runs along a line through each tick.</summary>
    private void Mix(ReadOnlySpan<float> frames, int first, Func<int, double> weightAt, Span<float> output)
    {
        int end = Math.Min(first + frames.Length / outputs, output.Length / outputs);
        lock (mixing)
        {
            for (int frame = first, count; frame < end; frame += count)
            {
                var (gone, within) = Math.DivRem(frame, tick);
                double weight = weightAt(gone), slope = (weightAt(gone + 1) - weight) / tick;
                count = Math.Min(tick - within, end - frame);
                var part = frames.Slice((frame - first) * outputs, count * outputs);
                Frames.AddRamped(part, output[(frame * outputs)..], outputs, weight + within * slope, slope);
            }
        }
    }

    /// <summary>A home's filters, and what the corrections of its key points are made from if the listener moves.</summary>
    private sealed record HomeFilters(Home Home, Spectra Spectra, Neighbourhood? Around);

    private sealed class Workspace(int size, int hop, int outputs)
    {
        /// <summary>Blocks that use each tile of a home's filters while it is in the cache.</summary>
        public const int MostBlocks = 4;

        public BlockTransform Transform { get; } = new(size);

        public Spectra[] Sums { get; } = [.. Enumerable.Range(0, MostBlocks).Select(_ => new Spectra(size, outputs))];

        public float[] Frames { get; } = new float[KeyCorrection.MostBlocks * hop * outputs];
    }
}
