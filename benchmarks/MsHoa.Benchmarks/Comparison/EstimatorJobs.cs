using MathNet.Numerics.Distributions;
using MsHoa.Dense;
using MsHoa.Estimation;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The source-aware estimate beside its plain form, from the geometry to the estimates of five scenes at 40 dB SNR.</summary>
internal static class EstimatorJobs
{
    public static Dictionary<string, Func<string>> All => new()
    {
        ["sources-linear6"] = () => FiveScenes("linear6"),
        ["sources-cartesian9"] = () => FiveScenes("cartesian9"),
    };

    private static string FiveScenes(string name)
    {
        var recordings = Recordings(name);
        double baseline = Report.Baseline($"sparse-{name}");
        SourceEstimator Create() => new(new(Workloads.Named(name), Workloads.K));
        var estimator = Create();
        double setUp = Timing.Median(3, () => Create());
        double estimates = Timing.Median(3, () => Array.ForEach(recordings, pressures => estimator.Estimate(pressures)));
        return $"Set-up {setUp:F2} s and five estimates {estimates:F2} s, against {baseline:F1} s: **{baseline / (setUp + estimates):F1}×**";
    }

    private static Complex[][] Recordings(string name)
    {
        var random = new Random(1);
        Complex Gaussian() => new Complex(Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1)) / Math.Sqrt(2);
        SoundField Unit(Vector3D position) => 4 * Math.PI * position.Length * new PointSource(Workloads.K, position);
        SoundField Around(int count, double near, double far) => SoundField.Sum(Enumerable.Range(0, count).Select(_ =>
        {
            var direction = Vector3D.FromAngles(360 * random.NextDouble(), double.RadiansToDegrees(Math.Asin(2 * random.NextDouble() - 1)));
            return Gaussian() / Math.Sqrt(count) * Unit(double.Lerp(near, far, random.NextDouble()) * direction);
        }));

        var (paper, diffuse) = (Unit(new(10, 10, 10)), Around(600, 20, 30));
        SoundField[] scenes = [paper, Around(5, 2, 10), paper + Math.Sqrt(1e-3) * diffuse, paper + 0.1 * diffuse, diffuse];
        var clean = new ScatteringModel(Workloads.Named(name), Workloads.K, new() { Order = 20 }).CapsulePressures(scenes);
        return Array.ConvertAll(clean.ToColumnArrays(), pressures =>
        {
            double deviation = Vectors.Norm(pressures) / Math.Sqrt(pressures.Length) / 100;
            return Array.ConvertAll(pressures, pressure => pressure + deviation * Gaussian());
        });
    }
}
