using System.Text.Json.Nodes;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks;

/// <summary>Inputs that the suites and the comparison share. Rigs are made anew each time, so that no table is carried over.</summary>
internal static class Workloads
{
    public static Wavenumber K { get; } = Wavenumber.FromFrequency(4000);

    public static PlaneWave Wave { get; } = new(K, new(1, 2, 3));

    public static string Root { get; } = FindRoot(new(AppContext.BaseDirectory));

    /// <summary>The path of one of the manual's rig files.</summary>
    public static string Example(string name) => Path.Combine(Root, "docs", "examples", $"{name}.json");

    public static Rig Named(string name)
    {
        var array = SphericalArray.Fibonacci(252, 0.08);
        return name switch
        {
            "linear6" => Rig.Line(array, 6, 0.25),
            "cartesian9" => Rig.Grid(array, 3, 3, 0.25),
            _ => new(JsonNode.Parse(File.ReadAllText(Example(name)))!["spheres"]!.AsArray()
                .Select(sphere => sphere!["position"]!.AsArray().GetValues<double>().ToArray())
                .Select(xyz => array.At(new(xyz[0], xyz[1], xyz[2])))),
        };
    }

    /// <summary>Eigenmikes on a cubic grid of 15 cm, each up to 1 cm off its place, so that no two offsets are equal.</summary>
    public static Rig Jittered(int count) => Jittered(count, side: (int)Math.Ceiling(Math.Cbrt(count)));

    /// <summary>One layer of such a grid.</summary>
    public static Rig JitteredSquare(int side) => Jittered(side * side, side);

    public static Vector3D Direction(this Random random) => Vector3D.FromAngles(random.Next(360), random.Next(-90, 90));

    /// <summary>From the geometry to one encoded field, in the published form, as the baseline does it.</summary>
    public static SoundField FirstField(string name, int? threads = null)
    {
        var (incidentOrder, order) = name == "linear6" ? (55, 20) : (45, 16);
        var model = new ScatteringModel(Named(name), K, new() { Order = order, MaxThreads = threads });
        var encoder = new AmbisonicEncoder(model, new() { IncidentOrder = incidentOrder, Regularization = Regularization.Tikhonov(1e-9) });
        return encoder.Encode([.. Enumerable.Repeat(Complex.One, model.Rig.CapsuleCount)]);
    }

    public static MatrixView<Complex> RandomMatrix(int rows, int columns)
    {
        var random = new Random(rows);
        return new(
            [.. Enumerable.Range(0, rows * columns).Select(_ => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5))],
            rows,
            columns);
    }

    public static MatrixView<Complex> PositiveDefinite(int size)
    {
        var gram = Product.Gram(RandomMatrix(size, size), Workers.All);
        gram.AddToDiagonal(1);
        return gram;
    }

    private static Rig Jittered(int count, int side)
    {
        var random = new Random(1);
        Vector3D Place(int index) => 0.15 * new Vector3D(index % side, index / side % side, index / side / side);
        Vector3D Jitter() => 0.01 * random.NextDouble() * random.Direction();
        return new(Enumerable.Range(0, count).Select(index => SphericalArray.Em32().At(Place(index) + Jitter())));
    }

    private static string FindRoot(DirectoryInfo folder) => File.Exists(Path.Combine(folder.FullName, "MsHoa.sln"))
        ? folder.FullName
        : FindRoot(folder.Parent ?? throw new DirectoryNotFoundException("The benchmarks must run inside the repository."));
}
