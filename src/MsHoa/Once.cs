namespace MsHoa;

/// <summary>
/// A value that the first caller makes and all then share. Waiting can be cancelled, and a failed attempt leaves nothing.
/// </summary>
internal sealed class Once<T>
    where T : class
{
    private const int MillisecondsBetweenLooks = 50;

    private readonly Lock gate = new();
    private volatile T? value;

    public T Get(Func<T> create, CancellationToken cancellation)
    {
        if (value is { } made)
        {
            return made;
        }

        while (!gate.TryEnter(MillisecondsBetweenLooks))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        try
        {
            return value ??= create();
        }
        finally
        {
            gate.Exit();
        }
    }
}
