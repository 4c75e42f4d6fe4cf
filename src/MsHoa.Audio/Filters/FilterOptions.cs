using MsHoa.Encoders;
using MsHoa.Functions;
using MsHoa.Scattering;

namespace MsHoa.Audio.Filters;

/// <summary>Settings of the filters from capsules to ambisonic signals. The call that takes them checks them.</summary>
public sealed record FilterOptions
{
    /// <summary>The highest ambisonic order, from 0 to 30. The default is 4.</summary>
    public int Order { get; init; } = 4;

    /// <summary>Where the listener is, in metres and within 100 m of the origin. The default is the origin.</summary>
    public Vector3D Listener { get; init; }

    /// <summary>Hertz, from 8000 to 192,000. The default is 48,000. Whatever the rate, the filters fade out from 24 to 27 kHz.</summary>
    public int SampleRate { get; init; } = 48_000;

    /// <summary>
    /// The length of each filter, from 16 to 65,536. If null it is 1024 at 48 kHz, in proportion at other rates, and longer where the
    /// rig or the listener's distance needs it.
    /// </summary>
    public int? Taps { get; init; }

    /// <summary>
    /// The most that any N3D channel amplifies the capsules' own noise at any frequency, in decibels from −20 to 80. The default is 20.
    /// It applies to the capsules after their spheres' gains have been undone.
    /// </summary>
    public double MaxGainDb { get; init; } = 20;

    /// <summary>
    /// Whether each order keeps its diffuse-field level above spatial aliasing, where it would fade. The default is true.
    /// </summary>
    public bool Equalize { get; init; } = true;

    /// <summary>
    /// Whether each frequency at which the rig cannot hear the listener's place is encoded nearer to a sphere. The default is true.
    /// Without it, a listener outside the sweet spot gets plain least squares, which is coloured and has wrong directions.
    /// </summary>
    public bool Anchored { get; init; } = true;

    /// <summary>The scaling of the output. The default is SN3D, as in AmbiX.</summary>
    public AmbisonicNormalization Normalization { get; init; }

    /// <summary>How much of the scattering between spheres is modelled. The default is all.</summary>
    public Coupling Coupling { get; init; }

    /// <summary>The most threads to use; all processors if null.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>
    /// Whether the filters are for what is left when the sources are taken out. That is faint and has no one direction, so it gets no
    /// blur, no equalising where that raises the capsules' noise, and no home but the arrays' centres.
    /// </summary>
    internal bool IsForRest { get; init; }

    internal int Channels => SphericalHarmonics.Count(Order);

    internal double MaxGain => Math.Pow(10, MaxGainDb / 20);

    internal double Sigma => Regularization.MaxGain(MaxGainDb).Sigma.GetValueOrDefault();

    internal FilterOptions Checked()
    {
        Require.InRange(Order, 0, Limits.MostOrder);
        Limits.Position(Listener, nameof(Listener));
        Limits.Rate(SampleRate, nameof(SampleRate));
        Require.InRange(Taps ?? Limits.LeastTaps, Limits.LeastTaps, Limits.MostTaps, nameof(Taps));
        Require.InRange(MaxGainDb, -20, 80);
        Require.Defined(Normalization);
        Require.Defined(Coupling);
        Workers.CheckLimit(MaxThreads, nameof(MaxThreads));
        return this;
    }
}
