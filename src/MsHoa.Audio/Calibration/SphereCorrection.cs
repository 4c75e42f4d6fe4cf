namespace MsHoa.Audio.Calibration;

/// <summary>A fitted figure, and its standard uncertainty in the same unit.</summary>
/// <param name="Value">The figure.</param>
/// <param name="Uncertainty">One standard deviation. Misfit that noise does not explain is counted as systematic.</param>
public readonly record struct Measured(double Value, double Uncertainty);

/// <summary>How one array differs from what the rig said, against the first array.</summary>
/// <param name="Sphere">Its place in the rig, counted from 0.</param>
/// <param name="Distance">How far it moved, in metres.</param>
/// <param name="Angle">How far it turned, in degrees.</param>
/// <param name="GainDb">The change of its gain in decibels.</param>
/// <param name="Delay">The change of its delay in seconds, at the middle of the events.</param>
/// <param name="Drift">The seconds by which its delay grows each second. No rig file can make up for that.</param>
public sealed record SphereCorrection(int Sphere, Measured Distance, Measured Angle, Measured GainDb, Measured Delay, Measured Drift);
