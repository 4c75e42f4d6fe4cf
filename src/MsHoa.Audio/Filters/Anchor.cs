namespace MsHoa.Audio.Filters;

/// <summary>
/// Where a listener's sound is encoded at each frequency. Past the band in which the rig hears the listener's place, least squares
/// fades, and raising what is left gives more error than silence would. So the anchor leaves the listener there, and slides to a home
/// where the rig hears well. It slides smoothly with frequency and with the listener, so that nothing combs.
/// </summary>
/// <param name="Listener">Metres.</param>
/// <param name="Home">Metres: a sphere's centre, or a point between close spheres.</param>
/// <param name="AccurateUpTo">The hertz up to which the anchor is the listener.</param>
/// <param name="HomeFrom">The hertz from which it is the home.</param>
internal readonly record struct Anchor(Vector3D Listener, Vector3D Home, double AccurateUpTo, double HomeFrom)
{
    /// <summary>
    /// A source is taken to be this many metres away, which sets the angle by which it shifts as the listener leaves home.
    /// </summary>
    private const double UsualDistance = 1.35;

    /// <summary>The metres from home at which the blur starts, and over which it grows.</summary>
    private const double SharpWithin = 0.15, BlurGrowth = 1;

    /// <summary>The level is in doubt too, and too much of it is the larger error. This takes half a decibel off at a metre.</summary>
    private const double LevelDoubt = 0.55;

    /// <summary>
    /// The radians by which directions are blurred. They are those of the home, and wrong by the parallax. A sharp image in the wrong
    /// place has more error than silence, and one that is as wide as its doubt has less.
    /// </summary>
    public double Blur { get; init; } = Math.Clamp((Listener - Home).Length - SharpWithin, 0, BlurGrowth) / UsualDistance;

    /// <summary>Whether the filters differ at all from those of plain least squares at the listener.</summary>
    public bool Slides => Home != Listener;

    /// <summary>The anchor that never leaves the listener.</summary>
    public static Anchor Fixed(Vector3D listener) => new(listener, listener, 0, 0);

    /// <summary>The gain of an order that gives a Gaussian blur on the sphere.</summary>
    public double Sharpness(int order) => Math.Exp(-(order * (order + 1) + LevelDoubt) * Blur * Blur / 4);

    public Vector3D At(double hertz)
    {
        if (hertz >= HomeFrom)
        {
            return Home;
        }

        double part = FirGrid.Falling(Math.Log(hertz / AccurateUpTo) / Math.Log(HomeFrom / AccurateUpTo));
        return hertz <= AccurateUpTo ? Listener : Home + part * (Listener - Home);
    }
}
