using System.Runtime.InteropServices;

namespace MsHoa.Audio.Work;

/// <summary>One array of a result, seen as the doubles that it is made of.</summary>
internal delegate Span<double> StoredPart();

/// <summary>
/// The result at one frequency, as a work file holds it: its arrays, one after another. One list of them gives the order for writing,
/// the order for reading, and the length.
/// </summary>
internal interface IStorable
{
    IEnumerable<StoredPart> Parts { get; }
}

/// <summary>Between results and the numbers of a work file.</summary>
internal static class Storables
{
    public static StoredPart Part<T>(T[] values)
        where T : struct => () => MemoryMarshal.Cast<T, double>(values.AsSpan());

    public static int Length(this IStorable result) => result.Parts.Sum(part => part().Length);

    public static double[] Pack(this IStorable result)
    {
        List<double> numbers = [];
        foreach (var part in result.Parts)
        {
            numbers.AddRange(part());
        }

        return [.. numbers];
    }

    /// <summary>Overwrites a result of the right shape.</summary>
    public static void Unpack(this IStorable result, ReadOnlySpan<double> numbers)
    {
        foreach (var part in result.Parts)
        {
            numbers[..part().Length].CopyTo(part());
            numbers = numbers[part().Length..];
        }
    }
}
