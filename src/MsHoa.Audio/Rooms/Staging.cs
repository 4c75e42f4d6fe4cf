using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Rooms;

/// <summary>One who plays or talks in a <see cref="Staging"/>.</summary>
/// <param name="Source">Where it starts.</param>
/// <param name="Signal">Makes what it plays, as long as the take and at any level.</param>
internal sealed record Player(RoomSource Source, Func<float[]> Signal)
{
    /// <summary>Its mean power against that of the others.</summary>
    public double GainDb { get; init; }

    /// <summary>Where it has walked to by the end of the take. Its reflections stay those of its start.</summary>
    public Vector3D? WalksTo { get; init; }
}

/// <summary>All that a room file describes: a take that is to be simulated.</summary>
/// <param name="Rig">As the user believes it to be.</param>
/// <param name="Players">At least one.</param>
/// <param name="SampleRate">Hertz.</param>
/// <param name="Length">Frames.</param>
internal sealed record Staging(RecordingRig Rig, Player[] Players, int SampleRate, int Length)
{
    /// <summary>The rig as it stands, with the speed of sound as it is.</summary>
    public RecordingRig Built { get; init; } = Rig;

    public Room? Room { get; init; }

    /// <summary>The places at which the truth is wanted.</summary>
    public Vector3D[] Listeners { get; init; } = [];

    public bool IsCoupled { get; init; } = true;

    /// <summary>The decibels by which the capsules' own noise is under their mean power; null for none.</summary>
    public double? SnrDb { get; init; }

    /// <summary>The standard deviation of the capsules' gains.</summary>
    public double CapsuleErrorDb { get; init; }

    public int Seed { get; init; } = 1;
}
