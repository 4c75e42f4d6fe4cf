using System.Numerics;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Separating;

/// <summary>Each group's beam at a source. It never changes.</summary>
internal sealed record Aim(Vector3D Position, Steering[] Groups)
{
    /// <summary>A beam follows its source once that has moved by this part of its distance, which is under a degree.</summary>
    private const double Slack = 0.012;

    /// <summary>The aim at a position, which is the present one if that is near enough.</summary>
    public static Aim At(Vector3D position, Floor? floor, Aim? present, GroupModel[] models, int size, Workers workers)
    {
        if (present is not null && (position - present.Position).Length <= Slack * models.Min(own => (position - own.Group.Origin).Length))
        {
            return present;
        }

        var groups = new Steering[models.Length];
        workers.Each(groups.Length, group => groups[group] = models[group].Steer(position, floor, size));
        return new(position, groups);
    }
}

/// <summary>One of the sources that a <see cref="Separator"/> can take at once, with what has been learnt of it.</summary>
internal sealed class Seat(RigGroup[] groups, int size, int sampleRate, int keptFrames)
{
    /// <summary>The memory of the power of a source that changes quickly, such as a talker, and of one that holds its notes.</summary>
    private const float QuickMemory = 0.4f, HeldMemory = 0.85f;

    /// <summary>The room in a beam is this many times weaker once it has been predicted.</summary>
    private const float MostDryness = 3;

    /// <summary>Null while it is silent.</summary>
    public Aim? Aim { get; set; }

    /// <summary>Where it is in each frame of the next batch.</summary>
    public Vector3D[] Positions { get; } = new Vector3D[Separator.MostFrames];

    public bool Moves { get; set; }

    /// <summary>Null if its room is not predicted.</summary>
    public RoomPredictor? Room { get; set; }

    public Transfers Transfers { get; } = new(groups, size, sampleRate);

    /// <summary>Its power in the frame before, for each tile.</summary>
    public Vector<float>[] Powers { get; } = new Vector<float>[size / 2 / Lanes.Count + 1];

    /// <summary>Its stem, as the origin of its nearest group hears it.</summary>
    public DelayLine Stem { get; } = new(keptFrames);

    public Habit HabitAt(bool isPredictedTile) => new(
        float.Lerp(HeldMemory, QuickMemory, Room?.Quickness ?? 1), float.Lerp(1, MostDryness, isPredictedTile ? Room?.Use ?? 0 : 0));
}
