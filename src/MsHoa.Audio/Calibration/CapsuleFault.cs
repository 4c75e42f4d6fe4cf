using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Calibration;

/// <summary>What is wrong with a capsule.</summary>
public enum CapsuleFaultKind
{
    /// <summary>It gives next to nothing of the sound.</summary>
    Dead,

    /// <summary>Its polarity is reversed.</summary>
    Inverted,

    /// <summary>It is more than 2.5 dB off the others of its sphere, or gives another signal than it should.</summary>
    Mismatched,
}

/// <summary>A capsule that calibration has disabled.</summary>
/// <param name="Sphere">Counted from 0.</param>
/// <param name="Capsule">Counted from 0 within the sphere.</param>
/// <param name="Kind">What is wrong.</param>
/// <param name="GainDb">How much louder it is than it should be.</param>
public readonly record struct CapsuleFault(int Sphere, int Capsule, CapsuleFaultKind Kind, double GainDb)
{
    internal const double MismatchDb = 2.5;
    private const double DeadDb = -20;

    /// <summary>A sphere on which more of its capsules than this seem bad is more likely described wrongly.</summary>
    internal static int MostOf(int capsules) => capsules / 4;

    /// <summary>
    /// Judges the channels of one sphere, each against the model and its fellows. A rough fit shows only the gross faults.
    /// </summary>
    internal static IEnumerable<CapsuleFault> Find(int sphere, (int Capsule, Agreement Agreement)[] channels, bool isRough)
    {
        static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);
        static double Level(Agreement own) => OrderQuality.Decibels(Math.Pow(own.Cross.Magnitude / own.Modelled, 2));
        double typicalLevel = Median(channels.Select(channel => Level(channel.Agreement)));
        double typicalError = Median(channels.Select(channel => channel.Agreement.Error));
        foreach (var (capsule, own) in channels)
        {
            double level = Level(own) - typicalLevel;
            bool isOff = Math.Abs(level) > (isRough ? 3 : 1) * MismatchDb
                || (!isRough && own.Error > Math.Max(0.1 * own.Modelled, 10 * typicalError));
            bool isInverted = own.Cross.Real < -0.7 * Math.Sqrt(own.Heard * own.Modelled);
            if (isOff || isInverted)
            {
                yield return new(
                    sphere,
                    capsule,
                    level < DeadDb ? CapsuleFaultKind.Dead : isInverted ? CapsuleFaultKind.Inverted : CapsuleFaultKind.Mismatched,
                    level);
            }
        }
    }
}
