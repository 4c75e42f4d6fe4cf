using System.Collections.Immutable;
using MsHoa.Audio.Filters;
using static MsHoa.Audio.Filters.OrderQuality;

namespace MsHoa.Audio.Evaluation;

/// <summary>A range of frequencies in hertz.</summary>
/// <param name="Low">The lower edge.</param>
/// <param name="High">The upper edge.</param>
public readonly record struct FrequencyBand(double Low, double High);

/// <summary>
/// How good one ambisonic order is at each of <see cref="RigEvaluation.Frequencies"/>. Each figure is a mean over the order's N3D
/// channels and over plane waves from all directions. Decibels go no lower than −200.
/// </summary>
public sealed class OrderReport
{
    internal OrderReport(int order, double[] frequencies, OrderQuality[] qualities)
    {
        Order = order;
        ErrorDb = [.. qualities.Select(quality => Decibels(quality.Error))];
        Correlation = [.. qualities.Select(quality => quality.Power > 0 ? Math.Clamp(quality.Match / Math.Sqrt(quality.Power), -1, 1) : 0)];
        LevelDb = [.. qualities.Select(quality => Decibels(quality.Power))];
        NoiseGainDb = [.. qualities.Select(quality => Decibels(quality.Noise))];
        UsableBand = UsableBandOf(frequencies, qualities) is var (low, high) ? new(low, high) : null;
    }

    /// <summary>The order.</summary>
    public int Order { get; }

    /// <summary>The power of the output less the ideal signal, over that of the ideal signal.</summary>
    public ImmutableArray<double> ErrorDb { get; }

    /// <summary>The spatial correlation of the output with the ideal signal; 1 is perfect.</summary>
    public ImmutableArray<double> Correlation { get; }

    /// <summary>The level in a diffuse field; 0 dB is right.</summary>
    public ImmutableArray<double> LevelDb { get; }

    /// <summary>The gain for the capsules' own noise.</summary>
    public ImmutableArray<double> NoiseGainDb { get; }

    /// <summary>The band around the best frequency in which the error is at most −10 dB; null if it never is.</summary>
    public FrequencyBand? UsableBand { get; }
}
