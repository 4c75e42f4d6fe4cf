using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Encodes a recording along a path, a stretch at a time, with no delay and before the head turns. The filters at a key point are those of
/// its home, which are made once, and a <see cref="KeyCorrection"/> in the low band. Each is applied to just the blocks in which it is
/// heard, all of them side by side, and they are added up in a fixed order so that the bits do not depend on the threads.
/// </summary>
internal sealed class PathEncoding
{
    /// <summary>Seconds between the instants at which a key point can lie. A jump becomes a crossfade of this length.</summary>
    private const double TickSeconds = 1 / 200.0;

    /// <summary>A stretch is long enough to keep all threads busy, and short enough for its spectra to take little memory.</summary>
    private const int TicksInStretch = 128;

    /// <summary>The homes whose filters are kept, besides any more that one stretch needs.</summary>
    private const int MostKeptHomes = 5;

    private const int BlocksInBatch = OutputStage.BlocksAtOnce;

    private readonly MovableEncoder encoder;
    private readonly ListenerPath path;
    private readonly FirGrid grid;
    private readonly AnchorFinder finder;
    private readonly Complex[][] compensations;
    private readonly InputHistory[] batches;
    private readonly InputBlock[] blocks;
    private readonly List<HomeFilters> homes = [];
    private readonly Pool<KeyCorrection> corrections;
    private readonly Pool<OutputStage> stages;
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
        blocks = [.. Enumerable.Range(0, Blocks(TicksInStretch * tick)).Select(_ => new InputBlock(rows, lowBins))];
        batches = [.. blocks.Chunk(BlocksInBatch).Select(batch => new InputHistory(inputs, 2 * grid.Size, hop, batch.Length))];
        input = new float[(blocks.Length * hop + grid.Taps) * inputs];
        corrections = new(() => new(encoder, window!));
        stages = new(() => new(homes[0].Spectra, outputs, hop, BlocksInBatch));
    }

    /// <summary>The stretches in which the listener was outside the sweet spot, so far.</summary>
    public Excursions Excursions { get; } = new();

    /// <summary>The frames past the end of a stretch that are read for it, at most; and as many before its start.</summary>
    public static int Margin(MovableEncoder encoder) => 2 * encoder.Plan.Grid.Size;

    /// <summary>The most frames in a stretch. Each must start at a multiple of this.</summary>
    public static int Stretch(int sampleRate) => TicksInStretch * Tick(sampleRate);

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
        Func<Part[]>[] jobs =
        [
            .. from key in Enumerable.Range(0, isStill ? 0 : keys.Keys.Count)
               where keys.Keys[key].Anchor.HomeFrom > 0
               select (Func<Part[]>)(() => Correct(keys, key, visited, frames)),
            .. from filters in visited
               from batch in BatchesOf(filters.Home, keys, frames)
               select (Func<Part[]>)(() => [FilterAtHome(keys, filters, batch)]),
        ];
        var parts = new Part[jobs.Length][];
        workers.Each(jobs.Length, job => parts[job] = jobs[job]());
        output.Span.Clear();
        foreach (var part in parts.SelectMany(ofJob => ofJob))
        {
            Mix(part, output.Span);
        }

        if (!isStill && keys.Keys.Exists(key => key.Anchor.Blur > 0))
        {
            Blur(keys, output.Span);
        }
    }

    private static int Tick(int sampleRate) => (int)(TickSeconds * sampleRate);

    private int Blocks(int frames) => (frames + hop - 1) / hop;

    private IEnumerable<int> BlocksOf(KeyPoint key, int frames) =>
        Enumerable.Range(0, Blocks(Math.Min(frames, key.EndTick * tick))).Skip(key.FirstTick * tick / hop);

    private IEnumerable<int> BatchesOf(Home home, KeyPoints keys, int frames) =>
        keys.Keys.Where(key => key.Home == home).SelectMany(key => BlocksOf(key, frames)).Select(block => block / BlocksInBatch).Distinct();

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
        var spectra = FilterSpectra.Of(updater.MoveTo(anchor, home, workers), grid.Taps, 2 * grid.Size, workers);
        return new(home, spectra, isStill ? null : new(encoder, home, workers));
    }

    private void Transform(AudioSource source, long start, int count, Workers workers)
    {
        int length = (count * hop + grid.Taps) * inputs;
        source.Read(start + grid.Latency - grid.Taps, input.AsSpan(0, length));
        workers.Each((count + BlocksInBatch - 1) / BlocksInBatch, batch =>
        {
            int first = batch * BlocksInBatch;
            batches[batch].JumpTo(input.AsSpan((first * hop * inputs)..length));
            for (int block = 0; !isStill && block < batches[batch].Fresh.Length; block++)
            {
                blocks[first + block].Arrange(batches[batch].Fresh[block], encoder.Plan.Rig.EnabledChannels, compensations);
            }
        });
    }

    private Part FilterAtHome(KeyPoints keys, HomeFilters filters, int batch)
    {
        using var loan = stages.Borrow(out var stage);
        int first = batch * BlocksInBatch * hop;
        var part = new Part(new(outputs, batches[batch].Fresh.Length * hop), first, gone => keys.Weight(filters.Home, gone));
        stage.Filters = filters.Spectra;
        stage.Render(batches[batch], part.Frames.Matrix.AsSpan());
        return part;
    }

    private Part[] Correct(KeyPoints keys, int index, HomeFilters[] visited, int frames)
    {
        var key = keys.Keys[index];
        using var loan = corrections.Borrow(out var correction);
        correction.MoveTo(key.Anchor, visited.First(filters => filters.Home == key.Home).Around!);
        Part Apply(int[] run)
        {
            var part = new Part(new(outputs, run.Length * hop), run[0] * hop, gone => keys.Weight(index, gone));
            correction.Apply(blocks.AsSpan(run[0], run.Length), part.Frames.Matrix.AsSpan());
            return part;
        }

        return [.. BlocksOf(key, frames).Chunk(KeyCorrection.MostBlocks).Select(Apply)];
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

    /// <summary>Adds a part to the stretch, with a weight that runs along a line through each tick, and gives its frames back.</summary>
    private void Mix(Part part, Span<float> output)
    {
        using var frames = part.Frames;
        int end = Math.Min(part.First + frames.Matrix.Columns, output.Length / outputs);
        for (int frame = part.First, count; frame < end; frame += count)
        {
            var (gone, within) = Math.DivRem(frame, tick);
            double weight = part.WeightAt(gone), slope = (part.WeightAt(gone + 1) - weight) / tick;
            count = Math.Min(tick - within, end - frame);
            var own = frames.Matrix.ColumnRange(frame - part.First, count).AsSpan();
            Frames.AddRamped(own, outputs, output[(frame * outputs)..], outputs, weight + within * slope, slope);
        }
    }

    /// <summary>A home's filters, and what the corrections of its key points are made from if the listener moves.</summary>
    private sealed record HomeFilters(Home Home, FilterSpectra Spectra, Neighbourhood? Around);

    /// <summary>The output of one filter from a frame of the stretch on, with its weight at each tick.</summary>
    private sealed record Part(Scratch<float> Frames, int First, Func<int, double> WeightAt);
}
