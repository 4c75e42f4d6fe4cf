namespace MsHoa.Geometry;

/// <summary>A rotation in space, by the right-hand rule, held as a unit quaternion. The default value is no rotation.</summary>
public readonly record struct Orientation
{
    // The scalar part is stored less one, which makes the default value the identity.
    private readonly double scalarLessOne;
    private readonly Vector3D vector;

    private Orientation(double scalar, Vector3D vector)
    {
        double norm = Math.CopySign(double.Hypot(scalar, vector.Length), scalar);
        (scalarLessOne, this.vector) = (scalar / norm - 1, vector / norm);
    }

    /// <summary>No rotation.</summary>
    public static Orientation Identity => default;

    /// <summary>The rotation that undoes this one.</summary>
    public Orientation Inverse => new(Scalar, -vector);

    /// <summary>The angle turned through, in degrees from 0 to 180.</summary>
    public double Angle => double.RadiansToDegrees(2 * Math.Atan2(vector.Length, Scalar));

    private double Scalar => 1 + scalarLessOne;

    /// <summary>The rotation <paramref name="first"/>, followed by <paramref name="second"/>.</summary>
    public static Orientation operator *(Orientation second, Orientation first) => new(
        second.Scalar * first.Scalar - second.vector.Dot(first.vector),
        second.Scalar * first.vector + first.Scalar * second.vector + second.vector.Cross(first.vector));

    /// <summary>
    /// Rz(yaw) · Ry(pitch) · Rx(roll), in degrees. Positive yaw turns the front to the left, positive pitch turns it down.
    /// </summary>
    /// <exception cref="ArgumentException">An angle is NaN or infinite.</exception>
    public static Orientation FromYawPitchRoll(double yaw, double pitch = 0, double roll = 0) =>
        About(Vector3D.UnitZ, Require.Finite(yaw)) * About(Vector3D.UnitY, Require.Finite(pitch))
            * About(Vector3D.UnitX, Require.Finite(roll));

    /// <summary>A turn of <paramref name="degrees"/> about <paramref name="axis"/>.</summary>
    /// <exception cref="ArgumentException">The axis is zero, or an argument is NaN or infinite.</exception>
    public static Orientation About(Vector3D axis, double degrees)
    {
        var (sine, cosine) = double.SinCosPi(Require.Finite(degrees) % 360 / 360);
        return new(cosine, sine * Require.Direction(axis));
    }

    /// <summary>The rotation a given fraction of the way from one to another, along the shortest arc.</summary>
    /// <exception cref="ArgumentException"><paramref name="fraction"/> is NaN or infinite.</exception>
    public static Orientation Interpolate(Orientation from, Orientation to, double fraction)
    {
        var step = from.Inverse * to;
        return from * About(step.vector.DirectionOrUp(), step.Angle * Require.Finite(fraction));
    }

    /// <summary>Turns a vector.</summary>
    public Vector3D Apply(Vector3D point)
    {
        var twice = 2 * vector.Cross(point);
        return point + Scalar * twice + vector.Cross(twice);
    }

    /// <summary>The angles, in degrees, from which <see cref="FromYawPitchRoll"/> gives this rotation. Pitch is from −90 to 90.</summary>
    public (double Yaw, double Pitch, double Roll) ToYawPitchRoll()
    {
        // Roll is whatever yaw and pitch leave over, which stays right where the front points straight up or down.
        var front = Apply(Vector3D.UnitX);
        var left = (FromYawPitchRoll(front.Azimuth, -front.Elevation).Inverse * this).Apply(Vector3D.UnitY);
        return (front.Azimuth, 0 - front.Elevation, double.RadiansToDegrees(Math.Atan2(left.Z, left.Y)));
    }

    /// <summary>Yaw, pitch and roll in degrees, in the invariant culture.</summary>
    public override string ToString()
    {
        var (yaw, pitch, roll) = ToYawPitchRoll();
        return FormattableString.Invariant($"yaw {yaw:0.###}°, pitch {pitch:0.###}°, roll {roll:0.###}°");
    }

    /// <summary>The rotation Rz · Rx that takes z to a direction.</summary>
    internal static Orientation FromUpTo(Vector3D direction) =>
        About(Vector3D.UnitZ, direction.Azimuth - 90) * About(Vector3D.UnitX, direction.DirectionOrUp().Elevation - 90);

    /// <summary>The radians for which this is Rz(last) · Rx(tilt) · Rz(first).</summary>
    internal (double First, double Tilt, double Last) ToEulerAngles()
    {
        double halfSum = Math.Atan2(vector.Z, Scalar), halfDifference = Math.Atan2(vector.Y, vector.X);
        double tilt = 2 * Math.Atan2(double.Hypot(vector.X, vector.Y), double.Hypot(Scalar, vector.Z));
        return (halfSum - halfDifference, tilt, halfSum + halfDifference);
    }
}
