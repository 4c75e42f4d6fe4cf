using System.Collections.Immutable;
using MsHoa.Geometry;

namespace MsHoa.Audio.Evaluation;

/// <summary>The figures of one way of recording and encoding.</summary>
public sealed class EncoderReport
{
    internal EncoderReport(Rig rig, IEnumerable<OrderReport> orders, IEnumerable<SweetSpotMap> maps) =>
        (Rig, Orders, Maps) = (rig, [.. orders], [.. maps]);

    /// <summary>The spheres that record.</summary>
    public Rig Rig { get; }

    /// <summary>The figures of each order, from 0, at the listener.</summary>
    public ImmutableArray<OrderReport> Orders { get; }

    /// <summary>The sweet spot at 1, 2, 4 and 8 kHz.</summary>
    public ImmutableArray<SweetSpotMap> Maps { get; }
}

/// <summary>How well the pressure is estimated around a rig, for plane waves from all directions, without equalisation.</summary>
public sealed class SweetSpotMap
{
    internal SweetSpotMap(double frequency, PlaneGrid grid, IEnumerable<double> decibels) =>
        (Frequency, Grid, Decibels) = (frequency, grid, [.. decibels]);

    /// <summary>Hertz.</summary>
    public double Frequency { get; }

    /// <summary>The pixels: level, and at the listener's height.</summary>
    public PlaneGrid Grid { get; }

    /// <summary>The signal-to-distortion ratio at each pixel, in the order of <see cref="PlaneGrid.Points"/>.</summary>
    public ImmutableArray<double> Decibels { get; }

    /// <summary>The area in square metres of the pixels above 30 dB.</summary>
    public double Area => Decibels.Count(ratio => ratio > 30) * Grid.PixelSize * Grid.PixelSize;
}
