using System.Diagnostics;
using System.Runtime.ExceptionServices;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Makes the filters of the latest position on a thread of its own, which sleeps while the listener stays and never allocates.
/// </summary>
internal sealed class FilterMaker : IDisposable
{
    /// <summary>The seconds of a fade from one position to the next. Making filters more often would be wasted.</summary>
    public const double FadeSeconds = 0.02;

    private const string ThreadName = "MsHoa listener";

    /// <summary>One plays, one fades in, one waits and one is being made.</summary>
    private const int Sets = 4;

    private readonly AnchorFinder finder;
    private readonly FilterUpdater updater;
    private readonly Crew crew;
    private readonly Filters[] sets;
    private readonly Thread thread;
    private readonly object gate = new();
    private Vector3D wanted;
    private bool isStopped;
    private volatile ExceptionDispatchInfo? failure;
    private Filters? waiting;

    public FilterMaker(MovableEncoder encoder, Vector3D start, int block)
    {
        var (rig, options, grid, _) = encoder.Plan;
        int threads = Workers.Limited(options.MaxThreads ?? Math.Max(1, Environment.ProcessorCount - 1), default).Threads;
        Filters Blank(int _) => new(new(new(rig.Channels, options.Channels, grid.Taps, block, 2 * block), options.Channels, block));
        (finder, updater, sets) = (new(encoder), new(encoder, threads), [.. Enumerable.Range(0, Sets).Select(Blank)]);
        (crew, wanted) = (new(threads, ThreadName), start);

        // Fading to the same position once compiles the code, which must not happen on the audio thread.
        (First, waiting) = (Make(start), Make(start));
        thread = new(() => Follow(start)) { IsBackground = true, Name = ThreadName };
        thread.Start();
    }

    public Filters First { get; }

    /// <summary>The bytes that the last position took, by which tests hold it to none.</summary>
    public long LastMoveAllocated { get; private set; }

    public bool IsRunning => thread.IsAlive;

    /// <summary>Passes on whatever stopped the thread.</summary>
    public void MoveTo(Vector3D position)
    {
        failure?.Throw();
        lock (gate)
        {
            wanted = position;
            Monitor.Pulse(gate);
        }
    }

    /// <summary>Hands the newest filters, if there are any, to the audio thread.</summary>
    public Filters? Take() => Interlocked.Exchange(ref waiting, null);

    /// <summary>Tells the thread to end, and does not wait for it.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            isStopped = true;
            Monitor.Pulse(gate);
        }
    }

    private void Follow(Vector3D position)
    {
        using var helpers = crew;
        try
        {
            while (NextAfter(position) is { } next)
            {
                long started = Stopwatch.GetTimestamp();
                Interlocked.Exchange(ref waiting, Make(position = next))?.IsInUse = false;
                Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, FadeSeconds - Stopwatch.GetElapsedTime(started).TotalSeconds)));
            }
        }
        catch (Exception exception)
        {
            // The sound goes on from the last position, and the next to set a pose learns why.
            failure = ExceptionDispatchInfo.Capture(exception);
        }
    }

    private Vector3D? NextAfter(Vector3D position)
    {
        lock (gate)
        {
            while (wanted == position && !isStopped)
            {
                Monitor.Wait(gate);
            }

            return isStopped ? null : wanted;
        }
    }

    private Filters Make(Vector3D position)
    {
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        var free = Array.Find(sets, static set => !set.IsInUse)!;
        var (anchor, home) = finder.MoveTo(position);
        free.Stage.Filters.Load(updater.MoveTo(anchor, home, crew.Workers), crew.Workers);
        free.Stage.Reset();
        (free.Position, free.IsInUse) = (position, true);
        LastMoveAllocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        return free;
    }

    /// <summary>The filters of one position. While they are in use they belong to the audio thread.</summary>
    public sealed class Filters(OutputStage stage)
    {
        public volatile bool IsInUse;

        public OutputStage Stage => stage;

        public Vector3D Position { get; set; }
    }
}
