namespace MsHoa.Audio.Sources;

/// <summary>Keeps a source finite for a listener who walks up to it, or through it.</summary>
internal static class Proximity
{
    /// <summary>Metres: about the size of a head or a loudspeaker, within which no source is a point.</summary>
    private const double SourceRadius = 0.2;

    /// <summary>A source is never more than 20 dB louder than its group heard it, since its errors are raised with it.</summary>
    private const double MostGain = 10;

    /// <summary>The metres to a source, which level off smoothly at its radius. From twice that they are right to 0.05 %.</summary>
    public static double Distance(Vector3D source, Vector3D listener) =>
        Math.Pow(Math.Pow((source - listener).Length, 8) + Math.Pow(SourceRadius, 8), 1 / 8.0);

    /// <summary>The pressure of a source at a listener, over that at a group's origin.</summary>
    public static double Gain(Vector3D source, Vector3D listener, Vector3D origin) =>
        Math.Min(MostGain, Distance(source, origin) / Distance(source, listener));

    /// <summary>How far a source has a direction: 1 outside it, and 0 at its middle, where that would flip.</summary>
    public static double Sharpness(Vector3D source, Vector3D listener) => (source - listener).Length / Distance(source, listener);
}
