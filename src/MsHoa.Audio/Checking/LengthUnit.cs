namespace MsHoa.Audio.Checking;

/// <summary>A unit in which a drawing, a tape or a game engine gives lengths, with the metres in it.</summary>
internal sealed record LengthUnit(string Name, double Metres)
{
    /// <summary>The likeliest first.</summary>
    public static LengthUnit[] All { get; } =
        [new("centimetres", 0.01), new("inches", 0.0254), new("feet", 0.3048), new("millimetres", 0.001)];
}
