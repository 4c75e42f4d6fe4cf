using MsHoa.Audio.Locating;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Separating;

/// <summary>Splits a take into stems and beds, a stretch at a time and in constant memory. A bed is a group's rest, encoded.</summary>
internal sealed class TakeSplitter
{
    /// <summary>The seconds that the separator hears once beforehand, so that the start of a take gains from what it learns.</summary>
    private const double RehearsalSeconds = 14;

    private readonly GroupModel[] models;
    private readonly Cast cast;
    private readonly AudioSource take;
    private readonly Floor? floor;
    private readonly Workers workers;
    private readonly Attendance attendance;
    private readonly Separator separator;
    private readonly PathEncoding[] encodings;
    private readonly LocatedSource?[] holders;
    private readonly float[] input;
    private readonly int margin;

    /// <summary>The first frame that the separator has not taken yet, and that at which the input starts.</summary>
    private long next, read = long.MinValue;

    /// <summary>
    /// With the path along which each group's rest is encoded, and stems that can be read this many frames around a stretch.
    /// </summary>
    public TakeSplitter(GroupModel[] models, Cast cast, AudioSource take, Func<GroupModel, ListenerPath> pathOf, int reach, Workers workers)
    {
        (this.models, this.cast, this.take, this.workers) = (models, cast, take, workers);
        floor = Locator.FindFloor(cast, take, workers);
        (Stretch, margin) = (PathEncoding.Stretch(take.SampleRate), Math.Max(reach + DelayLine.Taps, PathEncoding.Margin(models[0].Rest)));

        // Beams are aimed once in a batch, so it is shorter if a source moves.
        int frames = cast.Sources.All(source => source.Path.IsEmpty) ? Separator.MostFrames : Separator.MostFrames / 2;
        int kept = 2 * (Stretch + margin);
        attendance = new(cast.Rig, Array.ConvertAll(models, model => model.Group), take.SampleRate);
        separator = new(models, Math.Max(1, cast.Seats), frames, kept, kept, take.Length) { IsPresent = attendance.IsPresent };
        encodings = Array.ConvertAll(models, model => new PathEncoding(model.Rest, pathOf(model)));
        (holders, input) = (new LocatedSource?[cast.Seats], new float[separator.Step * take.Channels]);
        Beds = Array.ConvertAll(models, model => new float[Stretch * model.Rest.Plan.Options.Channels]);
    }

    /// <summary>The most frames in a stretch.</summary>
    public int Stretch { get; }

    /// <summary>All before this frame stays in the beds.</summary>
    public int FirstSeparated { get; init; }

    /// <summary>For each group, the frames of the last stretch.</summary>
    public float[][] Beds { get; }

    public DelayLine StemOf(int seat) => separator.Seats[seat].Stem;

    /// <summary>Makes the stretch that starts at a frame. They must come in order.</summary>
    public void Split(long start)
    {
        if (start == 0)
        {
            Rehearse();
        }

        for (; next - separator.Delay < Math.Min(start + Stretch + margin, take.Length + 2 * margin); next += separator.Step)
        {
            Hear(next, emits: true);
        }

        if (start == 0 && FirstSeparated > 0)
        {
            ReturnEarlyFrames();
        }

        var (outer, inner) = models.Length >= workers.Threads ? (workers, workers.Serial) : (workers.Serial, workers);
        outer.Each(models.Length, group => encodings[group].Encode(separator.Rests[group], start, Beds[group], inner));
        attendance.FillIn(Beds, start, models[0].Rest.Plan.Options.Channels);
    }

    private void Rehearse()
    {
        for (long first = 0; cast.Seats > 0 && first < Math.Min(take.Length, RehearsalSeconds * take.SampleRate); first += separator.Step)
        {
            Hear(first, emits: false);
        }

        // Silence clears the frames that overlap the start, and those that rooms are predicted from.
        next = -3 * separator.Step;
        attendance.Forget();
    }

    /// <summary>Adds the frames that the separator was not shown to the rests.</summary>
    private void ReturnEarlyFrames()
    {
        float[] early = new float[FirstSeparated * take.Channels];
        take.Read(0, early);
        foreach (var (model, rest) in models.Zip(separator.Rests))
        {
            float[] own = new float[FirstSeparated * rest.Channels];
            model.Group.Select(early, FirstSeparated, own);
            System.Numerics.Tensors.TensorPrimitives.Add(own, rest.Run(0, FirstSeparated), rest.Run(0, FirstSeparated));
        }
    }

    private void Hear(long first, bool emits)
    {
        workers.Cancellation.ThrowIfCancellationRequested();
        Read(first);
        attendance.Hear(input, first, first - separator.Delay);
        double middle = separator.MiddleOf(separator.Frames / 2, first);
        for (int index = 0; index < cast.Seats; index++)
        {
            var (seat, source) = (separator.Seats[index], cast.Holder(index, middle));
            for (int frame = 0; frame < separator.Frames; frame++)
            {
                seat.Positions[frame] = source.At(separator.MiddleOf(frame, first));
            }

            bool isNew = !ReferenceEquals(source, holders[index]);
            if (isNew)
            {
                // The room of a source that moves is never the same twice.
                (holders[index], seat.Moves, seat.Aim) = (source, !source.Path.IsEmpty, null);
                seat.Room = seat.Moves ? null : new(separator.Past.Tiles, separator.Past.Terms);
            }

            var position = source.At(middle);
            seat.Transfers.Aim(position, isNew, separator.IsPresent);
            seat.Aim = Cast.IsSounding(source, middle)
                ? Aim.At(position, seat.Moves ? null : floor, seat.Aim, models, separator.Size, workers)
                : null;
        }

        separator.Process(input, first, workers, emits, meanwhile: () => Read(first + separator.Step));
    }

    private void Read(long first)
    {
        if (read != first)
        {
            take.Read(first, input);
            input.AsSpan(0, (int)Math.Clamp(FirstSeparated - first, 0, separator.Step) * take.Channels).Clear();
            read = first;
        }
    }
}
