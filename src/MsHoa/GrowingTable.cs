namespace MsHoa;

/// <summary>Values by index, each made when first asked for and then shared between threads without a lock.</summary>
internal sealed class GrowingTable<T>(Func<int, T> create)
    where T : class
{
    private readonly Lock gate = new();
    private volatile T?[] values = [];

    public T this[int index] => values is var known && index < known.Length && known[index] is { } value ? value : Add(index);

    private T Add(int index)
    {
        lock (gate)
        {
            var grown = values;
            if (index >= grown.Length)
            {
                Array.Resize(ref grown, 2 * index + 8);
            }

            var value = grown[index] ?? create(index);
            Volatile.Write(ref grown[index], value);
            values = grown;
            return value;
        }
    }
}
