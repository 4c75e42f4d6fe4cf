namespace MsHoa;

/// <summary>The threads that a job may use, and the token that stops it.</summary>
internal readonly record struct Workers(int Threads, CancellationToken Cancellation = default)
{
    /// <summary>Below this many floating-point operations a thread, sharing out costs more than it saves.</summary>
    private const double LeastOperationsPerThread = 5e5;

    public static Workers One => new(1);

    public static Workers All => new(Environment.ProcessorCount);

    /// <summary>The threads to use instead of those of the pool, if any.</summary>
    public Crew? Crew { get; init; }

    /// <summary>The calling thread alone, for work inside a parallel loop.</summary>
    public Workers Serial => this with { Threads = 1 };

    /// <summary>Every job starts here, so this is also where Math.NET is made usable.</summary>
    public static Workers Limited(int? maxThreads, CancellationToken cancellation)
    {
        MathNetProvider.Loaded();
        return new(Math.Min(CheckLimit(maxThreads, nameof(maxThreads)) ?? int.MaxValue, Environment.ProcessorCount), cancellation);
    }

    public static int? CheckLimit(int? maxThreads, string name) =>
        maxThreads is { } limit ? Require.InRange(limit, 1, int.MaxValue, name) : null;

    /// <summary>As many of these threads as a job of this many floating-point operations can keep busy.</summary>
    public Workers For(double operations) => this with { Threads = (int)Math.Clamp(operations / LeastOperationsPerThread, 1, Threads) };

    /// <summary>Runs <paramref name="body"/> for each index, handed out in order to whichever thread is free.</summary>
    public void Each(int count, Action<int> body)
    {
        if (Threads > 1 && Crew is { } crew)
        {
            crew.Each(count, body);
            return;
        }

        if (Threads > 1 && count > 1)
        {
            new ParallelLoop(count, body, Cancellation).Run(helpers: Math.Min(Threads, count) - 1);
            return;
        }

        for (int index = 0; index < count; index++)
        {
            Cancellation.ThrowIfCancellationRequested();
            body(index);
        }
    }

    /// <summary>Runs jobs that are themselves threaded: side by side where there are enough to share out evenly, else in turn.</summary>
    public void Each(int count, Action<int, Workers> body)
    {
        bool sideBySide = count >= 4 * Threads;
        var inner = sideBySide ? Serial : this;
        (sideBySide ? this : Serial).Each(count, index => body(index, inner));
    }

    /// <summary>Gives each thread one run of a range, as (start, count). Every run but the last is a multiple of the grain.</summary>
    public void Share(int length, int grain, Action<int, int> body) => Share(length, grain, Threads, body);

    /// <summary>The same in at most this many runs, each of which goes to whichever thread is free.</summary>
    public void Share(int length, int grain, int runs, Action<int, int> body)
    {
        int share = Math.Max(1, (length + runs * grain - 1) / (runs * grain)) * grain;
        Each((length + share - 1) / share, index => body(index * share, Math.Min(share, length - index * share)));
    }
}
