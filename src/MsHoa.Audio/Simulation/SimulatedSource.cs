using MsHoa.Fields;

namespace MsHoa.Audio.Simulation;

/// <summary>Where a simulated sound comes from. Its signal is the pressure that it would cause at the origin without the rig.</summary>
public sealed class SimulatedSource
{
    private SimulatedSource(Func<Wavenumber, SoundField> field, Vector3D? position) => (Field, Position) = (field, position);

    internal Func<Wavenumber, SoundField> Field { get; }

    internal Vector3D? Position { get; }

    /// <summary>A plane wave.</summary>
    /// <param name="arrival">Points to where the sound comes from.</param>
    /// <exception cref="ArgumentException">The direction is zero, NaN or infinite.</exception>
    public static SimulatedSource PlaneWave(Vector3D arrival)
    {
        var direction = Require.Direction(arrival);
        return new(k => new PlaneWave(k, direction), null);
    }

    /// <summary>A point source.</summary>
    /// <param name="position">Metres, from 1 mm to 1000 km away from the origin.</param>
    /// <exception cref="ArgumentException">The position is out of range, NaN or infinite.</exception>
    public static SimulatedSource Point(Vector3D position) => Require.Finite(position).Length is >= 1e-3 and <= 1e6
        ? new(k => new PointSource(k, position), position)
        : throw Require.Invalid(
            nameof(position),
            $"The source must be from 1 mm to 1000 km from the origin, where its level is set, but its position is {position}.");
}
