using System.Text.Json.Nodes;
using MsHoa.Geometry;

namespace MsHoa.Tests;

/// <summary>Reads the high-precision values in the Data folder.</summary>
internal static class Reference
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Data", name);

    public static JsonNode Load(string name) => JsonNode.Parse(File.ReadAllText(PathOf(name)));

    public static Complex ToComplex(this JsonNode pair) => new((double)pair[0], (double)pair[1]);

    public static Complex[] ToComplexes(this JsonNode pairs) => [.. pairs.AsArray().Select(ToComplex)];

    public static Vector3D ToVector(this JsonNode triple) => new((double)triple[0], (double)triple[1], (double)triple[2]);

    public static Rig ToRig(this JsonNode rig) => new(rig["spheres"].AsArray().Select(sphere =>
    {
        double radius = (double)sphere["radius"];
        var array = (string)sphere["array"] is { } name
            ? SphericalArray.Fibonacci(int.Parse(name.Split(':')[1], null), radius)
            : new(radius);
        return array.At(sphere["position"].ToVector())
            .Rotated((double?)sphere["yaw"] ?? 0, (double?)sphere["pitch"] ?? 0, (double?)sphere["roll"] ?? 0);
    }));
}
