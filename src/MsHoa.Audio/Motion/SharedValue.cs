namespace MsHoa.Audio.Motion;

/// <summary>A value too wide to write at once, which one thread writes and others read. Neither side allocates or locks.</summary>
internal sealed class SharedValue<T>(T value)
    where T : struct
{
    /// <summary>Odd while a write is under way.</summary>
    private int version;

    public void Write(T next)
    {
        Interlocked.Increment(ref version);
        value = next;
        Interlocked.Increment(ref version);
    }

    /// <summary>Null if a write got in the way. It never waits.</summary>
    public T? TryRead()
    {
        int before = Volatile.Read(ref version);
        var copy = value;
        Interlocked.MemoryBarrier();
        return before % 2 == 0 && Volatile.Read(ref version) == before ? copy : null;
    }

    public T Read()
    {
        for (var spinner = default(SpinWait); ; spinner.SpinOnce())
        {
            if (TryRead() is { } copy)
            {
                return copy;
            }
        }
    }
}
