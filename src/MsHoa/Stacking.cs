namespace MsHoa;

/// <summary>Positions in a vector that is made of several parts, one after another.</summary>
internal static class Stacking
{
    /// <summary>Where each part starts, followed by the total length.</summary>
    public static int[] Offsets(IEnumerable<int> lengths)
    {
        List<int> offsets = [0];
        foreach (int length in lengths)
        {
            offsets.Add(checked(offsets[^1] + length));
        }

        return [.. offsets];
    }

    /// <summary>The part that holds a row.</summary>
    public static int PartOf(this int[] offsets, int row) => Array.FindLastIndex(offsets, offset => offset <= row);

    /// <summary>The rows of one part.</summary>
    public static Range Part(this int[] offsets, int part) => offsets[part]..offsets[part + 1];
}
