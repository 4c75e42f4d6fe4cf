namespace MsHoa.Audio.Sources;

/// <summary>A symmetric 3 × 3 matrix: the normal equations of a place. It is a value, since one is made for every tile.</summary>
internal readonly record struct Symmetric3(double XX, double YY, double ZZ, double XY, double XZ, double YZ)
{
    /// <summary>
    /// The part of the trace that is added to the diagonal, so that what cannot be told has a large variance and not none.
    /// </summary>
    private const double Damping = 1e-10;

    public static Symmetric3 operator +(Symmetric3 a, Symmetric3 b) =>
        new(a.XX + b.XX, a.YY + b.YY, a.ZZ + b.ZZ, a.XY + b.XY, a.XZ + b.XZ, a.YZ + b.YZ);

    public static Symmetric3 operator *(double factor, Symmetric3 a) =>
        new(factor * a.XX, factor * a.YY, factor * a.ZZ, factor * a.XY, factor * a.XZ, factor * a.YZ);

    public static Symmetric3 Of(Func<int, int, double> entry) =>
        new(entry(0, 0), entry(1, 1), entry(2, 2), entry(0, 1), entry(0, 2), entry(1, 2));

    public static Symmetric3 Outer(Vector3D v) => new(v.X * v.X, v.Y * v.Y, v.Z * v.Z, v.X * v.Y, v.X * v.Z, v.Y * v.Z);

    public Vector3D Times(Vector3D v) =>
        new(XX * v.X + XY * v.Y + XZ * v.Z, XY * v.X + YY * v.Y + YZ * v.Z, XZ * v.X + YZ * v.Y + ZZ * v.Z);

    /// <summary>vᵀ M v.</summary>
    public double Form(Vector3D v) => v.Dot(Times(v));

    /// <summary>Solves for the first two unknowns, the turns, when the step in the third is given.</summary>
    public Vector3D TurnGiven(Vector3D gradient, double third) =>
        (this with { XZ = 0, YZ = 0 }).Inverse().Times((gradient - Times(new(0, 0, third))) with { Z = 0 });

    /// <summary>For a matrix with no negative eigenvalue.</summary>
    public Symmetric3 Inverse()
    {
        double damping = Damping * (XX + YY + ZZ) + 1e-30;
        double xx = XX + damping, yy = YY + damping, zz = ZZ + damping;
        var cofactors = new Symmetric3(
            yy * zz - YZ * YZ, xx * zz - XZ * XZ, xx * yy - XY * XY, XZ * YZ - XY * zz, XY * YZ - XZ * yy, XY * XZ - xx * YZ);
        double determinant = xx * cofactors.XX + XY * cofactors.XY + XZ * cofactors.XZ;
        return determinant > 0 ? 1 / determinant * cofactors : new(1 / damping, 1 / damping, 1 / damping, 0, 0, 0);
    }
}
