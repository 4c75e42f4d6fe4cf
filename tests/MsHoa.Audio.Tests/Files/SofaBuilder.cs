using PureHDF;

namespace MsHoa.Audio.Tests.Files;

/// <summary>Writes small SOFA files.</summary>
internal static class SofaBuilder
{
    public static string Write(
        string path, string convention, double[][][] responses, double rate, params (string Name, object Dataset)[] more)
    {
        double[] values = [.. responses.SelectMany(measurement => measurement.SelectMany(receiver => receiver))];
        var file = new H5File
        {
            ["Data.IR"] =
                new H5Dataset(values, fileDims: [(ulong)responses.Length, (ulong)responses[0].Length, (ulong)responses[0][0].Length]),
            ["Data.SamplingRate"] = new[] { rate },
            Attributes = new() { ["SOFAConventions"] = convention },
        };
        foreach (var (name, dataset) in more)
        {
            file[name] = dataset;
        }

        file.Write(path);
        return path;
    }

    public static H5Dataset Positions(IEnumerable<Vector3D> points, bool spherical) => new(
        points.SelectMany(point => spherical ? new[] { point.Azimuth, point.Elevation, point.Length } : [point.X, point.Y, point.Z])
            .ToArray(),
        fileDims: [(ulong)points.Count(), 3])
    {
        Attributes = new() { ["Type"] = spherical ? "spherical" : "cartesian", ["Units"] = spherical ? "degree, degree, metre" : "metre" },
    };
}
