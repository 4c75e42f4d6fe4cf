namespace MsHoa;

/// <summary>The memory of matrices that exist together, in complex entries.</summary>
/// <param name="Entries">Those of all the matrices.</param>
/// <param name="Largest">Those of the largest, which must fit in one array.</param>
internal readonly record struct Footprint(double Entries, double Largest)
{
    public static Footprint None => default;

    public double Bytes => Entries * MemoryBudget.ComplexBytes;

    public static Footprint operator +(Footprint left, Footprint right) =>
        new(left.Entries + right.Entries, Math.Max(left.Largest, right.Largest));

    public static Footprint operator *(double copies, Footprint one) => new(copies * one.Entries, one.Largest);

    public static Footprint Matrix(double rows, double columns) => new(rows * columns, rows * columns);

    public static Footprint Square(double size) => Matrix(size, size);

    /// <summary>Separate matrices with these numbers of entries.</summary>
    public static Footprint Of(params IEnumerable<double> entries) => entries.Aggregate(None, (sum, count) => sum + Matrix(count, 1));
}
