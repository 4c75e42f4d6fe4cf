using System.Collections.Immutable;

namespace MsHoa.Audio.Sources;

/// <summary>A compact source of sound: where it is, and when it sounds. The call that takes it checks it.</summary>
/// <param name="Position">Metres, within 100 km of the origin and outside every sphere. If it has a path, where it mostly is.</param>
public sealed record LocatedSource(Vector3D Position)
{
    /// <summary>A source this far from the origin, in metres, is as good as a plane wave to any listener.</summary>
    private const double Remote = 1000;

    private const double Farthest = 100_000;

    /// <summary>The second at which it starts. The default is the start of the recording.</summary>
    public double From { get; init; }

    /// <summary>The second at which it stops. The default is never.</summary>
    public double To { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// For a source that moves, its positions at rising times in seconds. It runs along a line between them, and the first and last hold
    /// outside their times. The default is empty, for a source that stays at <see cref="Position"/>.
    /// </summary>
    public ImmutableArray<(double Time, Vector3D Position)> Path { get; init; } = [];

    /// <summary>What it is called. The default is null, for none.</summary>
    public string? Name { get; init; }

    /// <summary>The metres by which its position is likely to be off, as a root mean square. The default is null, for not known.</summary>
    public double? Uncertainty { get; init; }

    /// <summary>Whether it is a kilometre or more away. A source whose distance could not be told is put at 10 km.</summary>
    public bool IsPlaneWave => Position.Length >= Remote;

    /// <summary>Its position in metres at a time in seconds. It does not allocate.</summary>
    /// <exception cref="ArgumentException">The time is NaN or infinite.</exception>
    public Vector3D At(double time)
    {
        int later = ~Path.AsSpan().BinarySearch(new After(Require.Finite(time)));
        if (later == 0 || later == Path.Length)
        {
            return Path.IsDefaultOrEmpty ? Position : Path[Math.Max(0, later - 1)].Position;
        }

        var ((start, from), (stop, to)) = (Path[later - 1], Path[later]);
        return from + (time - start) / (stop - start) * (to - from);
    }

    /// <summary>Its position, and those of its path.</summary>
    internal IEnumerable<Vector3D> Positions() => Path.Select(point => point.Position).Prepend(Position);

    /// <summary>What messages call it, when it has this index in a list.</summary>
    internal string Label(int index) => Name is null ? $"Source {index + 1}" : $"Source {index + 1} ({Name})";

    /// <summary>What a listener is shown.</summary>
    internal string Title(int index) => string.IsNullOrWhiteSpace(Name) ? $"Source {index + 1}" : Name;

    /// <summary>What is wrong with it, as a sentence; null if nothing is.</summary>
    internal FormattableString? Fault()
    {
        if (Path.IsDefault || !Path.Zip(Path.Skip(1)).All(step => step.First.Time <= step.Second.Time))
        {
            return $"The times of its path must not go back.";
        }

        if (!Path.All(point => double.IsFinite(point.Time)) || !double.IsFinite(From) || !(From <= To))
        {
            return $"Its times must be finite and in order, but it sounds from {From} to {To} s.";
        }

        if (Uncertainty is not (null or (>= 0 and <= Farthest)))
        {
            return $"Its uncertainty must be from 0 to {Farthest} m, but is {Uncertainty}.";
        }

        return Positions().All(position => position.Length <= Farthest)
            ? null
            : (FormattableString)$"It must be within {Farthest} m of the origin. Lengths are in metres.";
    }

    /// <summary>Sorts after every point up to a time, and before the rest.</summary>
    private readonly struct After(double time) : IComparable<(double Time, Vector3D Position)>
    {
        public int CompareTo((double Time, Vector3D Position) other) => other.Time <= time ? 1 : -1;
    }
}
