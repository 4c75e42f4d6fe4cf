using System.Globalization;
using MsHoa.Geometry;

namespace MsHoa.Tests.Geometry;

public class GeometryTests
{
    [Theory]
    [InlineData("em32")]
    [InlineData("em64")]
    [InlineData("zm1")]
    public void PresetsAreTheMakersTablesInChannelOrder(string name)
    {
        var array = name switch { "em32" => SphericalArray.Em32(), "em64" => SphericalArray.Em64(), _ => SphericalArray.Zm1() };
        var rows = File.ReadLines(Reference.PathOf($"{name}.csv")).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))).ToArray();
        array.Radius.Should().Be(rows[0][3]);
        array.Directions.Should().Equal(rows, (direction, row) => direction.AngleTo(Vector3D.FromAngles(row[1], row[2])) < 1e-9);
    }

    [Fact]
    public void TurnedFibonacciArraysHaveTheReferencePositions()
    {
        foreach (var scene in Reference.Load("scenes.json").AsArray())
        {
            scene["rig"].ToRig().CapsulePositions()
                .Should().Equal(scene["capsules"].AsArray(), (found, wanted) => (found - wanted.ToVector()).Length < 1e-14);
        }
    }

    [Theory]
    [InlineData(370, 10)]
    [InlineData(-190, 170)]
    public void AzimuthsWrapAround(double azimuth, double same) =>
        (Vector3D.FromAngles(azimuth, 20) - Vector3D.FromAngles(same, 20)).Length.Should().BeLessThan(1e-15);

    [Fact]
    public void RotationsFollowTheRightHandRule()
    {
        Orientation.FromYawPitchRoll(90).Apply(Vector3D.UnitX).AngleTo(Vector3D.UnitY).Should().BeLessThan(1e-12);
        Orientation.FromYawPitchRoll(0, 90).Apply(Vector3D.UnitZ).AngleTo(Vector3D.UnitX).Should().BeLessThan(1e-12);
        Orientation.FromYawPitchRoll(0, 0, 90).Apply(Vector3D.UnitY).AngleTo(Vector3D.UnitZ).Should().BeLessThan(1e-12);
        Orientation.Interpolate(Orientation.FromYawPitchRoll(170), Orientation.FromYawPitchRoll(-150), 0.5)
            .ToYawPitchRoll().Yaw.Should().BeApproximately(-170, 1e-9);
    }

    [Fact]
    public void AnglesDescribeTheSameRotationAlsoAtThePoles() => Checks.ForSeeds(200, random =>
    {
        var turn = Orientation.FromYawPitchRoll(
            random.Between(-400, 400), random.GetItems([90, -90, random.Between(-90, 90)], 1)[0], random.Between(-400, 400));
        var (yaw, pitch, roll) = turn.ToYawPitchRoll();
        (Orientation.FromYawPitchRoll(yaw, pitch, roll).Inverse * turn).Angle.Should().BeLessThan(1e-10);
    });

    [Fact]
    public void LinesAndGridsAreCentredAndRunAlongXFirst()
    {
        var array = SphericalArray.Em32().At(new(0, 0, 1));
        Rig.Line(array, 2, 0.5).Arrays.Select(one => one.Centre).Should().Equal(new Vector3D(-0.25, 0, 1), new Vector3D(0.25, 0, 1));
        Rig.Grid(array, 3, 2, 0.5).Arrays.Take(2).Select(one => one.Centre)
            .Should().Equal(new Vector3D(-0.5, -0.25, 1), new Vector3D(0, -0.25, 1));
        new PlaneGrid(2, 1, 0.5, new(0, 3, 0)).Points().Should().Equal(new Vector3D(-0.25, 3, 0), new Vector3D(0.25, 3, 0));
    }

    [Theory]
    [InlineData(0.084)]
    [InlineData(0.05)]
    [InlineData(0)]
    public void SpheresThatTouchAreNamed(double distance) => Checks.ShouldRefuse(
        () =>
            new Rig(SphericalArray.Em32().At(new(1, 1, 1)), SphericalArray.Em32(), SphericalArray.Em64().At(new(0, distance, 0))),
            "arrays",
            "Spheres 1 and 2");

    [Fact]
    public void BadArgumentsAreNamed()
    {
        Checks.ShouldRefuse(() => new SphericalArray(-0.5), "radius", "-0.5");
        Checks.ShouldRefuse(() => SphericalArray.Zm1(double.NaN), "radius", "NaN");
        Checks.ShouldRefuse(() => new SphericalArray(0.1, [Vector3D.UnitX, Vector3D.Zero]), "directions", "zero");
        Checks.ShouldRefuse(() => SphericalArray.Fibonacci(int.MaxValue, 0.1), "capsules", "2147483647");
        Checks.ShouldRefuse(() => SphericalArray.Em32().At(new(double.PositiveInfinity, 0, 0)), "centre", "Infinity");
        Checks.ShouldRefuse(() => SphericalArray.Em32().Rotated(0, double.NaN), "pitch", "NaN");
        Checks.ShouldRefuse(() => new Rig(), "arrays", "0 elements");
        Checks.ShouldRefuse(() => Rig.Line(SphericalArray.Em32(), 3, 0), "spacing", "0");
        Checks.ShouldRefuse(() => Rig.Grid(SphericalArray.Em32(), 2000, 2000, 1), "rows", "2000");
        Checks.ShouldRefuse(() => new Wavenumber(0), "value", "0");
        Checks.ShouldRefuse(() => Wavenumber.FromFrequency(-20), "hertz", "-20");
    }
}
