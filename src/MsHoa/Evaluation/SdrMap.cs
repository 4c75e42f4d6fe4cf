using System.Collections.Immutable;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Evaluation;

/// <summary>The signal-to-distortion ratio of an estimate, 20 log₁₀(|p| / |p − estimate|), at every pixel of a grid.</summary>
public sealed class SdrMap
{
    /// <summary>Ratios are held within this many decibels of 0, so that an exact match or a node of the field is still a number.</summary>
    private const double Limit = 400;

    internal SdrMap(PlaneGrid grid, ImmutableArray<Complex> truth, ReadOnlySpan<Complex> estimate)
    {
        (Grid, Truth, Estimate) = (grid, truth, [.. estimate]);
        Decibels = [.. truth.Zip(Estimate, (wanted, found) =>
            wanted == found ? Limit : Math.Clamp(20 * Math.Log10(wanted.Magnitude / (wanted - found).Magnitude), -Limit, Limit))];
    }

    /// <summary>The pixels.</summary>
    public PlaneGrid Grid { get; }

    /// <summary>The true pressure at each pixel, in the order of <see cref="PlaneGrid.Points"/>.</summary>
    public ImmutableArray<Complex> Truth { get; }

    /// <summary>The estimated pressure at each pixel.</summary>
    public ImmutableArray<Complex> Estimate { get; }

    /// <summary>The ratio at each pixel, in decibels from −400 to 400.</summary>
    public ImmutableArray<double> Decibels { get; }

    /// <summary>Compares two fields on a grid.</summary>
    /// <param name="truth">The true field.</param>
    /// <param name="estimate">The field to judge.</param>
    /// <param name="grid">The pixels.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The wavenumbers differ, or a point source lies on a pixel's centre.</exception>
    public static SdrMap Compare(
        SoundField truth, SoundField estimate, PlaneGrid grid, int? maxThreads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(truth);
        ArgumentNullException.ThrowIfNull(estimate);
        ArgumentNullException.ThrowIfNull(grid);
        Require.SameWavenumber(estimate.Wavenumber, truth.Wavenumber, nameof(estimate));
        var (points, workers) = (grid.Points(), Workers.Limited(maxThreads, cancellationToken));
        return new(grid, [.. truth.Evaluate(points, workers)], estimate.Evaluate(points, workers));
    }

    /// <summary>The sweet spot: the area, in square metres, of the pixels whose ratio exceeds a threshold in decibels.</summary>
    /// <exception cref="ArgumentException">The threshold is NaN or infinite.</exception>
    public double SweetSpotArea(double threshold = 30)
    {
        Require.Finite(threshold);
        return Decibels.Count(ratio => ratio > threshold) * Grid.PixelSize * Grid.PixelSize;
    }

    /// <summary>A map for each column of estimates.</summary>
    internal static SdrMap[] OfEach(PlaneGrid grid, Complex[] truth, MatrixView<Complex> estimates, Workers workers)
    {
        var (maps, wanted) = (new SdrMap[estimates.Columns], truth.ToImmutableArray());
        workers.Each(maps.Length, column => maps[column] = new(grid, wanted, estimates.Column(column)));
        return maps;
    }
}
