using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace MsHoa;

/// <summary>
/// A loop whose indices go in order to whichever thread is free. A factorisation runs hundreds of short loops in a row, and waking a
/// pool thread for each would cost more than it gains, so a helper that runs out of work watches for the next loop before it leaves.
/// </summary>
internal sealed class ParallelLoop(int count, Action<int> body, CancellationToken cancellation)
{
    private static readonly long WatchTicks = Stopwatch.Frequency / 1000;
    private static readonly ConcurrentQueue<ParallelLoop> Invitations = new();
    private static int watching;

    private readonly int count = count;
    private Action<int>? body = body;
    private int next = -1;
    private int unfinished = count;
    private ExceptionDispatchInfo? failure;

    /// <summary>
    /// Works on the loop with up to this many helpers, and returns when every index is done. It never waits for one to start.
    /// </summary>
    public void Run(int helpers)
    {
        for (int helper = 0; helper < helpers; helper++)
        {
            Invitations.Enqueue(this);
        }

        for (int missing = helpers - Volatile.Read(ref watching); missing > 0; missing--)
        {
            Interlocked.Increment(ref watching);
            ThreadPool.UnsafeQueueUserWorkItem(static _ => Help(), 0, preferLocal: false);
        }

        Work();
        for (long start = Stopwatch.GetTimestamp(); Volatile.Read(ref unfinished) > 0;)
        {
            Pause(sleep: Stopwatch.GetTimestamp() - start > 10 * WatchTicks);
        }

        // An invitation that nobody took must not keep the job's matrices alive.
        body = null;
        failure?.Throw();
    }

    private static void Help()
    {
        for (long idleSince = Stopwatch.GetTimestamp(); ; Pause(sleep: false))
        {
            bool leaving = Stopwatch.GetTimestamp() - idleSince > WatchTicks;
            if (leaving || !Invitations.IsEmpty)
            {
                // Stop counting as a watcher before the last look, so that a loop posted meanwhile is either seen or gets a new helper.
                Interlocked.Decrement(ref watching);
                if (Invitations.TryDequeue(out var loop))
                {
                    loop.Work();
                    idleSince = Stopwatch.GetTimestamp();
                }
                else if (leaving)
                {
                    return;
                }

                Interlocked.Increment(ref watching);
            }
        }
    }

    private static void Pause(bool sleep)
    {
        if (sleep)
        {
            Thread.Sleep(1);
        }
        else
        {
            Thread.SpinWait(20);
        }
    }

    private void Work()
    {
        for (int index; (index = Interlocked.Increment(ref next)) < count; Interlocked.Decrement(ref unfinished))
        {
            try
            {
                if (failure is null)
                {
                    cancellation.ThrowIfCancellationRequested();
                    body?.Invoke(index);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
        }
    }
}
