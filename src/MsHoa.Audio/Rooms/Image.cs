namespace MsHoa.Audio.Rooms;

/// <summary>A source, or one of its mirror images in the walls.</summary>
/// <param name="Position">Metres.</param>
/// <param name="Facing">A unit vector; null if it sounds alike all round.</param>
/// <param name="Gain">What the walls on its way have left of its amplitude.</param>
internal sealed record Image(Vector3D Position, Vector3D? Facing, double Gain = 1)
{
    /// <summary>
    /// The amplitude of a source that beams, as a mean over its directions and the frequencies of voices and instruments.
    /// </summary>
    public const double MeanOfBeam = 0.75;

    /// <summary>The beam is half formed at these hertz. Fully formed, it takes this part off to the sides, and twice that behind.</summary>
    private const double BeamHertz = 3000, SideLoss = 0.45;

    /// <summary>Metres ahead of its position from which the high frequencies seem to come.</summary>
    private const double CentreAhead = 0.03;

    /// <summary>The source itself, and then its images that lie within some metres of a point.</summary>
    public static Image[] Of(RoomSource source, Room? room, Vector3D point, double reach)
    {
        var direct = new Image(source.Position, source.Facing?.DirectionOrUp());
        if (room is null)
        {
            return [direct];
        }

        IEnumerable<int> Cells(double side) => Enumerable.Range(-(int)(reach / side) - 1, 2 * (int)(reach / side) + 3);
        var images =
            from x in Cells(room.Size.X)
            from y in Cells(room.Size.Y)
            from z in Cells(room.Size.Z)
            where (x, y, z) != (0, 0, 0)
            select direct.Mirrored(room, x, y, z);
        return [direct, .. images.Where(image => (image.Position - point).Length < reach)];
    }

    /// <summary>The factor by which it is heard at a point, against a source that sounds alike all round.</summary>
    public Complex RadiationTo(Vector3D point, double hertz)
    {
        if (Facing is not { } facing)
        {
            return 1;
        }

        double ahead = facing.Dot((point - Position).DirectionOrUp()), beam = hertz / (hertz + BeamHertz);
        double wavenumber = 2 * Math.PI * hertz / Wavenumber.DefaultSpeedOfSound;
        return Complex.FromPolarCoordinates(1 - SideLoss * beam * (1 - ahead), -wavenumber * CentreAhead * beam * ahead);
    }

    /// <summary>Its image in the copy of the room that lies so many rooms away along each axis.</summary>
    private Image Mirrored(Room room, int x, int y, int z)
    {
        Vector3D Flipped(Vector3D own) => new(x % 2 == 0 ? own.X : -own.X, y % 2 == 0 ? own.Y : -own.Y, z % 2 == 0 ? own.Z : -own.Z);
        var cell = room.Middle + new Vector3D(x * room.Size.X, y * room.Size.Y, z * room.Size.Z);
        int bounces = Math.Abs(x) + Math.Abs(y) + Math.Abs(z);
        return new(cell + Flipped(Position - room.Middle), Facing is { } facing ? Flipped(facing) : null, Math.Pow(room.Wall, bounces));
    }
}
