using System.Buffers.Binary;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace MsHoa.Audio.Files;

/// <summary>The numbers, positions and texts of a SOFA file (AES69), whatever their type and byte order.</summary>
internal sealed class SofaVariables(string path, IH5Group root)
{
    /// <summary>Values that are read from one variable: 1 GB of doubles.</summary>
    public const long MostValues = 1 << 27;

    public string Convention => Text(root, "SOFAConventions") ?? "unknown";

    /// <summary>Empty if the variable is absent.</summary>
    public ulong[] Shape(string name) => root.LinkExists(name) ? root.Dataset(name).Space.Dimensions : [];

    /// <summary>An attribute of a variable; empty if either is absent.</summary>
    public string Attribute(string name, string attribute) => (root.LinkExists(name) ? Text(root.Dataset(name), attribute) : null) ?? "";

    public bool Has(string name) => root.LinkExists(name);

    public double[] Values(string name) => Has(name) ? Values(root.Dataset(name), Shape(name), null) : throw Invalid($"has no {name}.");

    /// <summary>Those at some values of a variable's first index.</summary>
    public double[] Rows(string name, int first, int count)
    {
        ulong[] shape = Shape(name), starts = [(ulong)first, .. new ulong[shape.Length - 1]], sizes = [(ulong)count, .. shape[1..]];
        return Values(root.Dataset(name), sizes, sizes[0] == shape[0] ? null : new HyperslabSelection(shape.Length, starts, sizes));
    }

    /// <summary>The rows of a variable of positions, in metres. Of one that changes with the measurement too, the first is taken.</summary>
    /// <param name="name">The variable. If it has one row, that stands for all.</param>
    /// <param name="count">The rows that are needed.</param>
    /// <param name="leastDistance">Stands for a shorter spherical distance, which files that give only directions leave at zero.</param>
    /// <param name="markedBy">The variable whose marks apply if this one has none.</param>
    public Vector3D[] Positions(string name, int count, double leastDistance = 0, string? markedBy = null)
    {
        if (Shape(name) is not [var rows, 3, ..] || (rows != (ulong)count && rows != 1))
        {
            throw Invalid($"needs {count} positions in {name}, but its size is {string.Join(" × ", Shape(name).DefaultIfEmpty())}.");
        }

        string marked = Attribute(name, "Type") + Attribute(name, "Units") == "" ? markedBy ?? name : name;
        var (values, type, units) = (Values(name), Attribute(marked, "Type"), Attribute(marked, "Units"));
        static bool Says(string text, string word) => text.Contains(word, StringComparison.OrdinalIgnoreCase);
        bool isSpherical = Says(type, "spherical") || (type == "" && (Says(units, "deg") || Says(units, "rad")));
        bool isCartesian = Says(type, "cartesian") || Says(units, "met") || (markedBy is not null && type + units == "");
        if (!values.All(value => Math.Abs(value) < 1e9) || !(isSpherical || isCartesian))
        {
            throw Invalid($"has a {name} that is not finite, or is marked neither spherical nor cartesian.");
        }

        double degrees = Says(units, "rad") ? 180 / Math.PI : 1;
        Vector3D[] points =
        [
            .. from row in values.Chunk(values.Length / (int)rows)
               let point = new Vector3D(row[0], row[row.Length / 3], row[2 * row.Length / 3])
               select isSpherical ? Math.Max(point.Z, leastDistance) * Vector3D.FromAngles(degrees * point.X, degrees * point.Y) : point,
        ];
        return rows == 1 ? [.. Enumerable.Repeat(points[0], count)] : points;
    }

    public InvalidDataException Invalid(FormattableString predicate) => InputFile.Invalid(path, predicate);

    private static string? Text(IH5Object owner, string name) =>
        owner.AttributeExists(name) && owner.Attribute(name) is { Space.Type: not H5DataspaceType.Null, Type.Size: < 1024 } attribute
            ? attribute.Read<string[]>().FirstOrDefault()?.Trim('\0', ' ')
            : null;

    /// <summary>PureHDF neither tells nor converts the byte order. It refuses big-endian numbers, but gives their bytes.</summary>
    private static T[] Read<T>(NativeDataset dataset, Selection? selection, int count)
        where T : unmanaged
    {
        // With its default cache of 1 MB, PureHDF inflates a large chunk again for every row that crosses it.
        var access = new H5DatasetAccess(ChunkCache: new SimpleReadingChunkCache(chunkSlotCount: 1 << 16, byteCount: 1 << 30));
        try
        {
            return dataset.Read<T[]>(access, selection, memoryDims: [(ulong)count]);
        }
        catch (Exception failure) when (failure.Message.StartsWith("Byte order conversion", StringComparison.Ordinal))
        {
            byte[] bytes = new byte[count * dataset.Type.Size];
            dataset.Read(access, bytes, selection, memoryDims: [(ulong)count]);
            if (dataset.Type.Size == sizeof(long))
            {
                BinaryPrimitives.ReverseEndianness(
                    MemoryMarshal.Cast<byte, long>(bytes.AsSpan()), MemoryMarshal.Cast<byte, long>(bytes.AsSpan()));
            }
            else
            {
                BinaryPrimitives.ReverseEndianness(
                    MemoryMarshal.Cast<byte, int>(bytes.AsSpan()), MemoryMarshal.Cast<byte, int>(bytes.AsSpan()));
            }

            return [.. MemoryMarshal.Cast<byte, T>(bytes.AsSpan())];
        }
    }

    private double[] Values(IH5Dataset dataset, ulong[] sizes, Selection? selection)
    {
        double count = sizes.Aggregate(1.0, (product, size) => product * size);
        T[] As<T>()
            where T : unmanaged => Read<T>((NativeDataset)dataset, selection, (int)count);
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
