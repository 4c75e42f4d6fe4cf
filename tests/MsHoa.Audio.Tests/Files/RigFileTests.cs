using System.Text;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Tests.Files;

public sealed class RigFileTests : IDisposable
{
    private const string Everything = """
        {
          "$schema": "rig.schema.json", "Version": 1, "SPEEDOFSOUND": 340, // a cold day
          "spheres": [
            { "array": "EM32", "position": [0, 0.06, 0] },
            { "array": "zm1", "radius": 0.054, "position": [0, -0.06, 0], "yaw": 90, "pitch": 10, "roll": -20,
              "gainDb": -1.5, "delay": 0.00002, "disabled": [7, 1] },
            { "array": "fibonacci:12", "radius": 0.08, "position": [0.3, 0, 0] },
            { "capsules": "table.csv", "radius": 0.0875, "position": [-0.3, 0, 0], "yaw": 90 },
            { "radius": 0.09, "position": [0, 0, -0.2], }, /* an obstacle */
          ],
        }
        """;

    private readonly TemporaryFolder folder = new();

    public RigFileTests() => folder.Write("table.csv", "azimuth,elevation\n0,0\n90,0\n");

    [Fact]
    public void EveryKeyIsRead()
    {
        var rig = RigFile.Read(folder.Write("rig.json", [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Everything)]));
        (rig.SpeedOfSound, rig.Channels).Should().Be((340, 32 + 19 + 12 + 2));
        (rig.Spheres[1].GainDb, rig.Spheres[1].Delay, rig.Spheres[1].Array.Radius).Should().Be((-1.5, 0.00002, 0.054));
        rig.Spheres[1].Disabled.Should().Equal(0, 6);
        (rig.Geometry.CapsulePositions()[^2] - new Vector3D(-0.3, 0.0875, 0)).Length.Should().BeLessThan(1e-15);
    }

    [Fact]
    public void AWrittenRigStandsAloneAndReadsBackTheSame()
    {
        var rig = RigFile.Read(folder.Write("rig.json", Everything));
        RigFile.Write(rig, folder["copy.json"]);
        File.Delete(folder["table.csv"]);
        var copy = RigFile.Read(folder["copy.json"]);
        copy.Geometry.CapsulePositions().Should().Equal(rig.Geometry.CapsulePositions(), (one, other) => (one - other).Length < 1e-12);
        copy.Spheres.Select(Chain).Should().Equal(rig.Spheres.Select(Chain));
        File.ReadAllText(folder["copy.json"]).Should().ContainAll("\"zm1\"", "\"fibonacci:12\"", "340");
        static object Chain(RigSphere sphere) => (sphere.GainDb, sphere.Delay, string.Join(',', sphere.Disabled));
    }

    [SharedDataFact]
    public void TheSquare4PresetIsTheSharedRig() =>
        Fixtures.Square4.Geometry.CapsulePositions()
            .Should().Equal(RigFile.Read(SharedData.PathOf("simulated/square4.json")).Geometry.CapsulePositions());

    [Theory]
    [InlineData("""{ "version": 2, "novelty": 1 }""", "version 2")]
    [InlineData("""{ "spheres": [{ "array": "em32", "postion": [0, 0, 0] }] }""", "sphere 1", "'postion'", "'position'")]
    [InlineData("""{ "spheres": [{ "array": "em32", "gain": 1 }] }""", "'gainDb'")]
    [InlineData("""{ "spheres": [{ "array": "em32", "yaw": 1, "Yaw": 2 }] }""", "twice")]
    [InlineData("""{ "spheres": [{ "array": "em32" }, { "array": "em32", "position": [0.08, 0, 0] }] }""", "Spheres 1 and 2", "overlap")]
    [InlineData("""{ "spheres": [{ "array": "em32", "disabled": [0] }] }""", "1 to 32")]
    [InlineData("""{ "spheres": [{ "array": "em32", "radius": 42 }] }""", "radius", "42", "metres")]
    [InlineData("""{ "spheres": [{ "array": "em32", "radius": -1 }] }""", "radius", "-1")]
    [InlineData("""{ "spheres": [{ "array": "em32", "position": [0, 1] }] }""", "three numbers")]
    [InlineData("""{ "spheres": [{ "array": "em32", "yaw": 1e999 }] }""", "finite")]
    [InlineData("""{ "spheres": [{ "array": "em32", "yaw": "90" }] }""", "'yaw'", "number")]
    [InlineData("""{ "spheres": [{ "array": "em33" }] }""", "em33", "em32")]
    [InlineData("""{ "spheres": [{ "array": "\ud800" }] }""", "Unicode")]
    [InlineData("""{ "spheres": [{ "array": "fibonacci:20" }] }""", "'radius' is missing")]
    [InlineData("""{ "spheres": [{ "array": "fibonacci:999999999", "radius": 1 }] }""", "4096")]
    [InlineData("""{ "spheres": [{ "array": "em32", "capsules": "table.csv" }] }""", "not both")]
    [InlineData("""{ "spheres": [{ "radius": 0.1 }] }""", "no capsule")]
    [InlineData("""{ "spheres": [] }""", "at least one")]
    [InlineData("""{ "spheres": [{ "array": "em32" }], "speedOfSound": 0 }""", "speedOfSound")]
    [InlineData("{\n \"spheres\": [\n {", "line 3")]
    [InlineData("[[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]", "depth")]
    [InlineData("[]", "object")]
    [InlineData(" ", "empty")]
    public void AFaultIsNamed(string text, params string[] fragments) =>
        Fixtures.ShouldBeInvalid(() => RigFile.Read(folder.Write("rig.json", text)), ["rig.json", .. fragments]);

    public void Dispose() => folder.Dispose();
}
