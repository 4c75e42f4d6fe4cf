namespace MsHoa.Audio.Rooms;

/// <summary>A room in the shape of a box along the axes, whose walls all absorb alike at every frequency.</summary>
public sealed class Room
{
    /// <summary>Sabine's constant, in seconds a metre.</summary>
    private const double Sabine = 0.161;

    /// <summary>Describes a room.</summary>
    /// <param name="corner">Metres, within 100 m of the origin.</param>
    /// <param name="oppositeCorner">Likewise. Each side is at least a metre long.</param>
    /// <param name="reverberation">The seconds in which sound dies away by 60 dB, from 0.05 to 10.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public Room(Vector3D corner, Vector3D oppositeCorner, double reverberation)
    {
        var (x, y, z) = Limits.Position(corner, nameof(corner)) - Limits.Position(oppositeCorner, nameof(oppositeCorner));
        (Middle, Size) = ((corner + oppositeCorner) / 2, new(Math.Abs(x), Math.Abs(y), Math.Abs(z)));
        Reverberation = Require.InRange(reverberation, 0.05, 10);
        if (Math.Min(Size.X, Math.Min(Size.Y, Size.Z)) < 1)
        {
            throw Require.Invalid(nameof(oppositeCorner), $"Each side of a room must be at least 1 m long, but they are {Size}.");
        }
    }

    /// <summary>Metres.</summary>
    public Vector3D Middle { get; }

    /// <summary>The metres along each axis.</summary>
    public Vector3D Size { get; }

    /// <summary>The seconds in which sound dies away by 60 dB.</summary>
    public double Reverberation { get; }

    /// <summary>Cubic metres.</summary>
    internal double Volume => Size.X * Size.Y * Size.Z;

    /// <summary>The amplitude that a wall returns, by Eyring's formula.</summary>
    internal double Wall => Math.Exp(-Sabine * Volume / (2 * Surface * Reverberation));

    private double Surface => 2 * (Size.X * Size.Y + Size.Y * Size.Z + Size.Z * Size.X);

    internal bool Holds(Vector3D point) =>
        point - Middle is var (x, y, z) && Math.Abs(x) <= Size.X / 2 && Math.Abs(y) <= Size.Y / 2 && Math.Abs(z) <= Size.Z / 2;
}

/// <summary>A source in a <see cref="Room"/>, whose signal is its pressure 1 m in front of it.</summary>
/// <param name="Position">Metres, within 100 m of the origin.</param>
public sealed record RoomSource(Vector3D Position)
{
    /// <summary>The direction into which it beams, the more so as the frequency rises. If null, it sounds alike all round.</summary>
    public Vector3D? Facing { get; init; }
}
