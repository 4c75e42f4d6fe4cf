using System.Collections.Concurrent;

namespace MsHoa;

/// <summary>Scratch objects that threads borrow and return. There are never more than were once in use together.</summary>
internal sealed class Pool<T>(Func<T> create)
{
    private readonly ConcurrentQueue<T> spare = new();

    public Loan Borrow(out T item) => new(this, item = spare.TryDequeue(out var used) ? used : create());

    /// <summary>Makes this many now, so that none need be made later.</summary>
    public void Stock(int count)
    {
        while (spare.Count < count)
        {
            spare.Enqueue(create());
        }
    }

    public readonly struct Loan(Pool<T> pool, T item) : IDisposable
    {
        public void Dispose() => pool.spare.Enqueue(item);
    }
}
