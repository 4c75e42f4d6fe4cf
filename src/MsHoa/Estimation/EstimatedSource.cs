using MsHoa.Fields;

namespace MsHoa.Estimation;

/// <summary>A source that a <see cref="SourceEstimator"/> found: a point source, or a plane wave if it is too far to range.</summary>
public sealed class EstimatedSource
{
    internal EstimatedSource(Wavenumber k, Place place, Complex pressureAtOrigin, Vector3D middle)
    {
        (Position, IsPlaneWave) = (place.Position, place.IsPlaneWave);
        Direction = IsPlaneWave ? place.Direction : (Position - middle).DirectionOrUp();
        SoundField unit = IsPlaneWave ? new PlaneWave(k, Direction) : new PointSource(k, Position);
        Amplitude = pressureAtOrigin / unit.PressureAt(place.Origin);
        Field = Amplitude * unit;
    }

    /// <summary>Where it is, in metres. For a plane wave this is a point 10 km away in its direction.</summary>
    public Vector3D Position { get; }

    /// <summary>The unit vector to it from the middle of the rig.</summary>
    public Vector3D Direction { get; }

    /// <summary>Whether the curvature of its wavefront was too slight to measure.</summary>
    public bool IsPlaneWave { get; }

    /// <summary>
    /// The factor on the <see cref="PointSource"/> at its position, or on the <see cref="PlaneWave"/> from its direction.
    /// </summary>
    public Complex Amplitude { get; }

    /// <summary>Its own field.</summary>
    public SoundField Field { get; }
}
