namespace MsHoa.Audio.Calibration;

/// <summary>A recording from which no rig can be trusted. The message says what went wrong, and what to record instead.</summary>
public sealed class CalibrationException : Exception
{
    internal CalibrationException(FormattableString cause, string advice)
        : base($"{FormattableString.Invariant(cause)} {advice}")
    {
    }
}
