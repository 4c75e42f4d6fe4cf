using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace MsHoa.Audio.Files;

/// <summary>The variables of a SOFA file (AES69) of impulse responses, with every fault of its HDF5 turned into one clear error.</summary>
internal sealed class SofaContainer
{
    /// <summary>Values that are read from one variable: 1 GB of doubles.</summary>
    private const long MostValues = 1 << 27;

    private readonly string path;
    private readonly IH5Group root;

    private SofaContainer(string path, IH5Group root)
    {
        (this.path, this.root) = (path, root);
        Convention = Text(root, "SOFAConventions") ?? "unknown";
        if (!root.LinkExists("Data.IR") || root.Dataset("Data.IR").Space.Dimensions is not { Length: 3 or 4 } shape
            || shape.Skip(3).Any(size => size != 1) || shape.Any(size => size is 0 or > MostValues))
        {
            throw Invalid(
                $"holds no impulse responses of measurements × receivers × samples. Its convention is {InputFile.Excerpt(Convention)}.");
        }

        (Measurements, Receivers, Samples) = ((int)shape[0], (int)shape[1], (int)shape[2]);
        double[] rates = Values("Data.SamplingRate");
        SampleRate = rates.Distinct().Count() == 1 && rates[0] is >= Limits.LeastRate and <= Limits.MostRate
            ? (int)Math.Round(rates[0])
            : throw Invalid(
                $"must have one rate from {Limits.LeastRate} to {Limits.MostRate} Hz, but has {string.Join(" and ", rates.Distinct().Take(2))}.");
    }

    public string Convention { get; }

    public int Measurements { get; }

    public int Receivers { get; }

    public int Samples { get; }

    public int SampleRate { get; }

    public static T Read<T>(string path, Func<SofaContainer, T> read)
    {
        using var stream = InputFile.OpenSeekable(path);
        try
        {
            using var file = H5File.Open(new BufferedStream(stream), leaveOpen: true);
            return read(new(path, file));
        }
        catch (Exception failure) when (!(failure is InvalidDataException && failure.Message.StartsWith(path, StringComparison.Ordinal)))
        {
            // PureHDF reports damage with whatever exception the bytes happen to cause.
            throw new InvalidDataException($"{path} is damaged, or is not a SOFA file.", failure);
        }
    }

    /// <summary>The responses of some measurements: for each, those of each receiver in turn.</summary>
    public float[] Responses(int first, int count)
    {
        var dataset = root.Dataset("Data.IR");
        int rank = dataset.Space.Rank;
        ulong[] starts = [(ulong)first, 0, 0, 0], sizes = [(ulong)count, (ulong)Receivers, (ulong)Samples, 1];
        double[] values =
            Values(dataset, sizes, count == Measurements ? null : new HyperslabSelection(rank, starts[..rank], sizes[..rank]));
        float[] responses = Array.ConvertAll(values, value => (float)value);
        return Streaming.Frames.FirstUnsound(responses) is >= 0 and var index
            ? throw Invalid(
                $"holds the sample {responses[index]} in channel {index / Samples % Receivers + 1} at {(double)(index % Samples) / SampleRate:0.000###} s.")
            : responses;
    }

    /// <summary>The further delay in samples of each of the <see cref="Responses"/>.</summary>
    public double[] Delays(int first, int count)
    {
        double[] delays = root.LinkExists("Data.Delay") ? Values("Data.Delay") : [0];
        bool fits = delays.Length == 1 || delays.Length == Receivers || delays.Length == (long)Measurements * Receivers;
        return fits && delays.All(delay => Math.Abs(delay) <= SampleRate)
            ? [.. Enumerable.Range(0, count * Receivers).Select(index => delays[((long)first * Receivers + index) % delays.Length])]
            : throw Invalid($"has a Data.Delay that does not fit its responses, or is longer than a second.");
    }

    /// <summary>The rows of a variable of positions, in metres. Of one that changes with the measurement, the first is taken.</summary>
    public Vector3D[] Positions(string name, int count, double leastDistance = 0)
    {
        ulong[] shape = root.LinkExists(name) ? root.Dataset(name).Space.Dimensions : [];
        if (shape.Length < 2 || shape[0] != (ulong)count || shape[1] != 3)
        {
            throw Invalid($"needs {count} positions in {name}, but its size is {string.Join(" × ", shape.DefaultIfEmpty())}.");
        }

        double[] values = Values(name);
        string type = Text(root.Dataset(name), "Type") ?? "", units = Text(root.Dataset(name), "Units") ?? "";
        bool Says(string text, string word) => text.Contains(word, StringComparison.OrdinalIgnoreCase);
        bool isSpherical = Says(type, "spherical") || (type == "" && (Says(units, "deg") || Says(units, "rad")));
        if (!values.All(value => Math.Abs(value) < 1e9) || !(isSpherical || Says(type, "cartesian") || Says(units, "met")))
        {
            throw Invalid($"has a {name} that is not finite, or is marked neither spherical nor cartesian.");
        }

        double degrees = Says(units, "rad") ? 180 / Math.PI : 1;
        return [.. values.Chunk(values.Length / count)
            .Select(row => new Vector3D(row[0], row[row.Length / 3], row[2 * row.Length / 3])).Select(point =>
            isSpherical ? Math.Max(point.Z, leastDistance) * Vector3D.FromAngles(degrees * point.X, degrees * point.Y) : point)];
    }

    public InvalidDataException Invalid(FormattableString predicate) => InputFile.Invalid(path, predicate);

    private static string? Text(IH5Object owner, string name) =>
        owner.AttributeExists(name) && owner.Attribute(name) is { Space.Type: not H5DataspaceType.Null, Type.Size: < 1024 } attribute
            ? attribute.Read<string[]>().FirstOrDefault()?.Trim('\0', ' ')
            : null;

    private double[] Values(string name) => root.LinkExists(name)
        ? Values(root.Dataset(name), root.Dataset(name).Space.Dimensions, null)
        : throw Invalid($"has no {name}.");

    private double[] Values(IH5Dataset dataset, ulong[] sizes, Selection? selection)
    {
        double count = sizes.Aggregate(1.0, (product, size) => product * size);

        // With its default cache of 1 MB, PureHDF inflates a large chunk again for every row that crosses it.
        var access = new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(chunkSlotCount: 1 << 16, byteCount: 1 << 30));
        T[] As<T>() => ((NativeDataset)dataset).Read<T[]>(access, selection, memoryDims: [(ulong)count]);
        return (count, dataset.Type.Class, dataset.Type.Size) switch
        {
            ( > MostValues, _, _) => throw Invalid($"has {count} values in {dataset.Name}, and the limit is {MostValues}."),
            (_, H5DataTypeClass.FloatingPoint, 8) => As<double>(),
            (_, H5DataTypeClass.FloatingPoint, 4) => Array.ConvertAll(As<float>(), value => (double)value),
            (_, H5DataTypeClass.FixedPoint, 8) => Array.ConvertAll(As<long>(), value => (double)value),
            (_, H5DataTypeClass.FixedPoint, 4) => Array.ConvertAll(As<int>(), value => (double)value),
            _ => throw Invalid($"has a {dataset.Name} that does not hold numbers of 32 or 64 bits."),
        };
    }
}
