using System.CommandLine;
using System.Globalization;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Jobs;
using MsHoa.Audio.Work;

namespace MsHoa.Cli.Commands;

/// <summary>The options of a job that can be resumed and shared out.</summary>
internal sealed class WorkFlags
{
    private readonly Option<string?> folder = Flag.File("--work", "Keep finished frequencies here, and reuse them.", "DIR");
    private readonly Option<string?> share = Flag.File("--shard", "Compute only share I of N, from 0, into --work.", "I/N|auto");
    private readonly Option<bool> dryRun = new("--dry-run") { Description = "Print the estimated time and memory, and do nothing." };

    public Option[] All => [folder, share, dryRun];

    public WorkFolder? Folder(Invocation run) => run.Get(folder) is not { } path ? null
        : string.IsNullOrWhiteSpace(path) || File.Exists(path)
            ? throw new UsageException($"--work takes a folder, and '{path}' is not one.")
        : new(path);

    /// <summary>Does a dry run or one share, if that is what was asked for, and then returns true.</summary>
    public bool RunInstead(Invocation run, FrequencyJob job)
    {
        var shard = run.Get(share) is { } text ? Parse(text) : null;
        if (run.Get(dryRun))
        {
            Forecast(run, job, shard);
        }
        else if (shard is not null)
        {
            var work = Folder(run) ?? throw new UsageException("--shard needs --work, a folder that all shares can write to.");
            run.Terminal.Track($"Shard {shard.Index}/{shard.Count}", progress => job.Run(shard, work, progress, run.Cancellation));
            run.Terminal.Result($"Shard {shard.Index}/{shard.Count}: {Summary(work)}");
        }

        return shard is not null || run.Get(dryRun);
    }

    public static void Report(Invocation run, WorkFolder? work, FilterOptions asked, FilterOptions used)
    {
        if (work is not null)
        {
            run.Terminal.Note(Summary(work));
            run.Terminal.Warn(asked.Anchored && !used.Anchored
                ? [$"{work.Path} was begun without anchoring, and is finished that way. For anchored filters, give a new folder."]
                : []);
        }
    }

    private static string Summary(WorkFolder work) =>
        $"{work.Computed} frequencies computed{(work.Damaged > 0 ? $" ({work.Damaged} were damaged)" : "")} and {work.Reused} reused in {work.Path}";

    private static Shard Parse(string text)
    {
        static int Number(string part) => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : -1;
        return text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? Shard.FromEnvironment()
            : Array.ConvertAll(text.Split('/'), Number) is [>= 0 and var index, <= Shard.MostShards and var count] && index < count
                ? new(index, count)
            : throw new UsageException($"--shard takes auto, or I/N with I from 0 to N - 1 and N up to {Shard.MostShards}, not '{text}'.");
    }

    private static void Forecast(Invocation run, FrequencyJob job, Shard? shard)
    {
        static string Shown(TimeSpan time) =>
            time.TotalSeconds < 100
                ? $"{time.TotalSeconds:F1} s"
                : time.TotalMinutes < 100 ? $"{time.TotalMinutes:F1} min" : $"{time.TotalHours:F1} h";
        var estimate = job.Estimate(shard?.Count ?? 1);
        run.Terminal.Result($"Frequencies: {job.Frequencies.Length}");
        run.Terminal.Result($"Estimated time: {Shown(estimate.Time)} on this machine");
        run.Terminal.Result($"Estimated memory: {estimate.MemoryBytes / 1e9:F1} GB");
        if (shard is not null)
        {
            var largest = estimate.ShareTimes.Max();
            run.Terminal.Result(
                $"Shard {shard.Index}/{shard.Count}: {job.Share(shard).Length} frequencies in {Shown(estimate.ShareTimes[shard.Index])}. "
                + $"The largest share takes {Shown(largest)}, {largest * shard.Count / estimate.Time:F3} times the mean");
        }
    }
}
