namespace MsHoa.Audio.Calibration;

/// <summary>A fitted figure, and its standard uncertainty in the same unit.</summary>
/// <param name="Value">The figure.</param>
/// <param name="Uncertainty">One standard deviation. Misfit that noise does not explain is counted as systematic.</param>
public readonly record struct Measured(double Value, double Uncertainty);

/// <summary>How one array differs from what the rig said, against the first array.</summary>
public sealed class SphereCorrection
{
    internal SphereCorrection(int sphere, Measured distance, Measured angle, Measured gainDb, Measured delay, Measured drift) =>
        (Sphere, Distance, Angle, GainDb, Delay, Drift) = (sphere, distance, angle, gainDb, delay, drift);

    /// <summary>Its place in the rig, counted from 0.</summary>
    public int Sphere { get; }

    /// <summary>How far it moved, in metres.</summary>
    public Measured Distance { get; }

    /// <summary>How far it turned, in degrees.</summary>
    public Measured Angle { get; }

    /// <summary>The change of its gain in decibels.</summary>
    public Measured GainDb { get; }

    /// <summary>The change of its delay in seconds, at the middle of the events.</summary>
    public Measured Delay { get; }

    /// <summary>The seconds by which its delay grows each second. No rig file can make up for that.</summary>
    public Measured Drift { get; }
}
