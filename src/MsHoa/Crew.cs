using System.Runtime.ExceptionServices;

namespace MsHoa;

/// <summary>Threads of one owner that run its loops without allocating, where a steady trickle of garbage would pause the audio.</summary>
internal sealed class Crew : IDisposable
{
    private readonly Thread[] helpers;
    private readonly SemaphoreSlim started = new(0), finished = new(0);
    private Action<int>? body;
    private ExceptionDispatchInfo? failure;
    private int count, next;

    /// <summary>Starts all but one of the threads. The owner's own is the last.</summary>
    public Crew(int threads, string name)
    {
        helpers = [.. Enumerable.Range(1, threads - 1).Select(_ => new Thread(Help) { IsBackground = true, Name = name })];
        Array.ForEach(helpers, helper => helper.Start());
    }

    public Workers Workers => new(helpers.Length + 1) { Crew = this };

    /// <summary>Runs a loop to its end. One thread at a time may call this, and the body must not.</summary>
    public void Each(int indices, Action<int> work)
    {
        (count, body, next) = (indices, work, -1);
        Release();
        Work();
        foreach (var _ in helpers)
        {
            finished.Wait();
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    public void Dispose()
    {
        body = null;
        Release();
        Array.ForEach(helpers, helper => helper.Join());
        started.Dispose();
        finished.Dispose();
    }

    private void Release()
    {
        if (helpers.Length > 0)
        {
            started.Release(helpers.Length);
        }
    }

    private void Help()
    {
        for (started.Wait(); body is not null; started.Wait())
        {
            Work();
            finished.Release();
        }
    }

    private void Work()
    {
        try
        {
            for (int index; (index = Interlocked.Increment(ref next)) < count;)
            {
                body?.Invoke(index);
            }
        }
        catch (Exception exception)
        {
            Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
        }
    }
}
