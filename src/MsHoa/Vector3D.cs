namespace MsHoa;

/// <summary>A position in metres, or a direction.</summary>
/// <param name="X">The component to the front.</param>
/// <param name="Y">The component to the left.</param>
/// <param name="Z">The component upwards.</param>
public readonly record struct Vector3D(double X, double Y, double Z)
{
    /// <summary>The origin.</summary>
    public static Vector3D Zero => default;

    /// <summary>The direction to the front.</summary>
    public static Vector3D UnitX => new(1, 0, 0);

    /// <summary>The direction to the left.</summary>
    public static Vector3D UnitY => new(0, 1, 0);

    /// <summary>The direction upwards.</summary>
    public static Vector3D UnitZ => new(0, 0, 1);

    /// <summary>The Euclidean length, also where its square would overflow or underflow.</summary>
    public double Length => Dot(this) is > 1e-280 and < 1e280 and var square ? Math.Sqrt(square) : double.Hypot(double.Hypot(X, Y), Z);

    /// <summary>The angle from x towards y, in degrees from −180 to 180.</summary>
    public double Azimuth => double.RadiansToDegrees(Math.Atan2(Y, X));

    /// <summary>The angle up from the xy-plane, in degrees from −90 to 90.</summary>
    public double Elevation => double.RadiansToDegrees(Math.Atan2(Z, double.Hypot(X, Y)));

    /// <summary>The sum.</summary>
    public static Vector3D operator +(Vector3D left, Vector3D right) => new(left.X + right.X, left.Y + right.Y, left.Z + right.Z);

    /// <summary>The difference.</summary>
    public static Vector3D operator -(Vector3D left, Vector3D right) => new(left.X - right.X, left.Y - right.Y, left.Z - right.Z);

    /// <summary>The opposite vector.</summary>
    public static Vector3D operator -(Vector3D vector) => Zero - vector;

    /// <summary>The vector times a number.</summary>
    public static Vector3D operator *(Vector3D vector, double factor) => new(vector.X * factor, vector.Y * factor, vector.Z * factor);

    /// <summary>A number times the vector.</summary>
    public static Vector3D operator *(double factor, Vector3D vector) => vector * factor;

    /// <summary>The vector divided by a number.</summary>
    public static Vector3D operator /(Vector3D vector, double divisor) => new(vector.X / divisor, vector.Y / divisor, vector.Z / divisor);

    /// <summary>The unit vector with the given angles.</summary>
    /// <param name="azimuth">Degrees from x towards y; any finite value.</param>
    /// <param name="elevation">Degrees up from the xy-plane.</param>
    /// <exception cref="ArgumentException">An angle is NaN or infinite.</exception>
    public static Vector3D FromAngles(double azimuth, double elevation)
    {
        var (left, front) = double.SinCosPi(Require.Finite(azimuth) % 360 / 180);
        var (up, level) = double.SinCosPi(Require.Finite(elevation) % 360 / 180);
        return new(level * front, level * left, up);
    }

    /// <summary>The scalar product.</summary>
    public double Dot(Vector3D other) => X * other.X + Y * other.Y + Z * other.Z;

    /// <summary>The vector product, by the right-hand rule.</summary>
    public Vector3D Cross(Vector3D other) => new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    /// <summary>The angle between this direction and <paramref name="other"/>, in degrees from 0 to 180.</summary>
    /// <exception cref="ArgumentException">A direction is zero, NaN or infinite.</exception>
    public double AngleTo(Vector3D other)
    {
        var (from, to) = (Require.Direction(this), Require.Direction(other));
        return double.RadiansToDegrees(Math.Atan2(from.Cross(to).Length, from.Dot(to)));
    }

    /// <summary>The components as <c>(x, y, z)</c>, in the invariant culture.</summary>
    public override string ToString() => FormattableString.Invariant($"({X:G10}, {Y:G10}, {Z:G10})");

    /// <summary>The unit vector, or z for the zero vector, where only degree 0 has a value and any direction serves.</summary>
    internal Vector3D DirectionOrUp() => Length is > 0 and var length ? this / length : UnitZ;
}
