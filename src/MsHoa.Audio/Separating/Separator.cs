using System.Numerics.Tensors;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Separating;

/// <summary>
/// The one separator. It splits a stream of capsules into a stem for each seat and a rest for each group, a batch of frames at a time,
/// and learns as it goes. With one thread and no room to predict it never allocates.
/// </summary>
internal sealed class Separator
{
    /// <summary>The frames of a batch, which use each tile of the beams while it is in the cache.</summary>
    public const int MostFrames = 8;

    /// <summary>Seconds of a frame. Long ones part the notes of an ensemble, and short ones keep a live listener's latency low.</summary>
    private const double TakeFrame = 0.064, LiveFrame = 0.024;

    /// <summary>Hertz up to which rooms are predicted. Above that the beams are narrow enough by themselves.</summary>
    private const double PredictedHertz = 1500;

    /// <summary>The top of hearing.</summary>
    private const double HighestHertz = 20_000;

    /// <summary>Seconds between fits of the transfers and of the rooms.</summary>
    private const double TransferSeconds = 0.125, RoomSeconds = 1;

    /// <summary>The seconds for which a transfer is remembered, if its source stays and if it moves.</summary>
    private const double StillMemory = 20, MovingMemory = 0.4;

    /// <summary>One thread takes this many neighbouring tiles, so that it can fetch each while it works on the one before.</summary>
    private const int TilesInJob = 8;

    private readonly GroupModel[] models;
    private readonly int rate;
    private readonly Seat[] sounding;
    private readonly Pool<ShortTimeTransform> transforms;
    private readonly Pool<TileSeparator> tiles;
    private readonly Action<int> select, analyze, separate, synthesize;

    /// <summary>The frames that the batch covers: each group's input, each group's sources, and then the stems.</summary>
    private readonly float[][] inputs, sums;
    private float[] latest = [];
    private Action? sideJob;
    private int count;
    private long start, batches;

    /// <summary>With this many frames in a batch, which is 1 for live use, and with rests and stems that keep so many.</summary>
    public Separator(GroupModel[] models, int seats, int frames, int keptFrames, int keptStemFrames, long length)
    {
        var (rigs, grid) = (Array.ConvertAll(models, model => model.Group), models[0].Rest.Plan.Grid);
        bool isLive = frames == 1;
        (this.models, rate, Frames) = (models, grid.SampleRate, frames);
        Size = isLive ? LiveSize(rate) : ShortTimeTransform.SizeFor(TakeFrame, rate);
        Hop = ShortTimeTransform.HopFor(Size);
        double perChannel = keptFrames + (3.0 * seats + 3 * frames + models[0].Probes) * Size;
        Limits.RequireFloats($"Separating {seats} sources", [.. rigs.Select(group => group.Rig.Channels * perChannel)]);
        (Seats, sounding) = ([.. Enumerable.Range(0, seats).Select(_ => new Seat(rigs, Size, rate, keptStemFrames))], new Seat[seats]);
        Rests = Array.ConvertAll(rigs, group => new FrameRing(group.Rig.Channels, rate, keptFrames, length));
        Channels = Array.ConvertAll(rigs, group => Spectra.Many(Frames, Size, group.Rig.Channels));
        Stems = Spectra.Many(Frames, Size, seats);
        inputs = Array.ConvertAll(rigs, group => new float[(Delay + Step) * group.Rig.Channels]);
        sums = [.. inputs.Select(input => new float[input.Length]), new float[(Delay + Step) * seats]];
        Probes = Array.ConvertAll(models, model => model.ProbeWeights(Size));
        (Diffuse, IsPresent) = (Array.ConvertAll(models, model => model.Diffuse(Size)), Array.ConvertAll(models, _ => true));
        Overlaps = new(Probes, seats, AllTiles);
        Past = new(isLive ? 0 : (int)(PredictedHertz * Size / rate / Lanes.Count), models.Length, models[0].Probes);
        (transforms, tiles) = (new(() => new(Size)), new(() => new(this, models.Length, seats)));
        (select, analyze, separate, synthesize) = (Select, Analyze, Separate, Synthesize);
    }

    /// <summary>The samples in a frame of the transform.</summary>
    public int Size { get; }

    /// <summary>The frames of the transform in a batch.</summary>
    public int Frames { get; }

    /// <summary>The samples from one batch to the next.</summary>
    public int Step => Frames * Hop;

    /// <summary>The samples by which what comes out is older than what goes in.</summary>
    public int Delay => Size - Hop;

    public Seat[] Seats { get; }

    /// <summary>For each group, its channels without the sources.</summary>
    public FrameRing[] Rests { get; }

    /// <summary>For each group, the spectra of each frame of the batch.</summary>
    public Spectra[][] Channels { get; }

    /// <summary>For each frame of the batch, the spectra of the seats.</summary>
    public Spectra[] Stems { get; }

    /// <summary>For each group, the weights of each probe.</summary>
    public Spectra[][] Probes { get; }

    /// <summary>For each group, as <see cref="GroupModel.Diffuse"/> has it.</summary>
    public Spectra[] Diffuse { get; }

    /// <summary>For each group, whether it takes part in the next batch. One that does not keeps all its sound in its rest.</summary>
    public bool[] IsPresent { get; init; }

    public PastFrames Past { get; }

    public Overlaps Overlaps { get; }

    /// <summary>The tiles that are separated. Higher ones stay in the rests.</summary>
    public int Tiles => (int)(HighestHertz * Size / rate / Lanes.Count);

    /// <summary>The tiles of the transform.</summary>
    public int AllTiles => Stems[0].Tiles;

    private int Hop { get; }

    public static int LiveSize(int sampleRate) => ShortTimeTransform.SizeFor(LiveFrame, sampleRate);

    /// <summary>The second at the middle of a frame of the batch whose input starts at a sample.</summary>
    public double MiddleOf(int frame, long input) => (input - Delay + frame * Hop + Size / 2.0) / rate;

    /// <summary>Takes the next <see cref="Step"/> frames of the whole rig.</summary>
    /// <param name="input">The frames.</param>
    /// <param name="first">The index of the first.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="emits">If false, it only learns.</param>
    /// <param name="meanwhile">Is run beside the tiles, once the input is no longer needed.</param>
    public void Process(float[] input, long first, Workers workers, bool emits = true, Action? meanwhile = null)
    {
        (start, count, latest, sideJob) = (first - Delay, 0, input, meanwhile);
        Overlaps.Follow(Seats);
        foreach (var seat in Seats)
        {
            if (seat.Aim is not null)
            {
                sounding[count++] = seat;
            }
        }

        Array.ForEach(Stems, static spectra => spectra.Clear());
        workers.Each(models.Length, select);
        workers.Each(count > 0 ? models.Length * Frames : 0, analyze);
        workers.Each(1 + (count > 0 ? (AllTiles + TilesInJob - 1) / TilesInJob : 0), separate);
        Update(workers);
        workers.Each(emits ? sums.Length : 0, synthesize);
    }

    private void Select(int group)
    {
        int width = Rests[group].Channels;
        inputs[group].AsSpan(Step * width).CopyTo(inputs[group]);
        models[group].Group.Select(latest, Step, inputs[group].AsSpan(Delay * width));
    }

    private void Analyze(int job)
    {
        var (group, frame) = Math.DivRem(job, Frames);
        using var loan = transforms.Borrow(out var transform);
        transform.Analyze(inputs[group].AsSpan(frame * Hop * Rests[group].Channels), Rests[group].Channels, Channels[group][frame]);
    }

    private void Separate(int job)
    {
        if (job == 0)
        {
            sideJob?.Invoke();
            return;
        }

        using var loan = tiles.Borrow(out var own);
        for (int tile = (job - 1) * TilesInJob; tile < Math.Min(job * TilesInJob, AllTiles); tile++)
        {
            own.Separate(tile, sounding.AsSpan(0, count));
        }
    }

    /// <summary>The seats take turns, so that no batch of a live stream costs much more than another.</summary>
    private void Update(Workers workers)
    {
        int Every(double seconds) => Math.Max(1, (int)Math.Round(seconds * rate / Step));
        batches++;
        for (int source = 0; source < count; source++)
        {
            var seat = sounding[source];
            if ((batches + source) % Every(TransferSeconds) == 0)
            {
                seat.Transfers.Update((float)Math.Exp(-TransferSeconds / (seat.Moves ? MovingMemory : StillMemory)));
            }

            if (batches % Every(RoomSeconds) == 0)
            {
                seat.Room?.Update(workers);
            }
        }
    }

    /// <summary>Adds up the frames of one group's sources, or of the stems, and passes on the part that is then whole.</summary>
    private void Synthesize(int index)
    {
        using var loan = transforms.Borrow(out var transform);
        bool isGroup = index < models.Length;
        var (own, width) = (sums[index], isGroup ? Rests[index].Channels : Seats.Length);
        own.AsSpan(Step * width).CopyTo(own);
        own.AsSpan(Delay * width).Clear();
        for (int frame = 0; frame < Frames && count > 0; frame++)
        {
            transform.Synthesize(isGroup ? Channels[index][frame] : Stems[frame], width, own.AsSpan(frame * Hop * width));
        }

        var whole = own.AsSpan(0, Step * width);
        if (isGroup)
        {
            TensorPrimitives.Subtract(inputs[index].AsSpan(0, whole.Length), whole, whole);
            Rests[index].Write(start, whole);
            return;
        }

        for (int seat = 0; seat < width; seat++)
        {
            Seats[seat].Stem.Write(start, whole[seat..], width);
        }
    }
}
