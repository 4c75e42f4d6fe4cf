using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spectre.Console;

namespace MsHoa.Cli.Output;

/// <summary>Results go to <paramref name="Out"/>; progress, warnings and failures go to <paramref name="Error"/>.</summary>
/// <param name="Out">Standard output.</param>
/// <param name="Error">Standard error.</param>
/// <param name="IsInteractive">Whether standard error is a terminal, on which progress is a bar.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive)
{
    public static JsonSerializerOptions Indented { get; } = new() { WriteIndented = true };

    public bool Quiet { get; init; }

    public void Fail(string message) => Error.WriteLine($"mshoa: {OneLine(message)}");

    public void Warn(IEnumerable<string> messages)
    {
        foreach (string message in messages)
        {
            Error.WriteLine($"mshoa: warning: {OneLine(message)}");
        }
    }

    /// <summary>A line that belongs with the progress, and so is silent when that is.</summary>
    public void Note(string message) => (Quiet ? TextWriter.Null : Error).WriteLine(OneLine(message));

    public void Result(string message) => Out.WriteLine(OneLine(message));

    public void Json(JsonNode value) => Out.WriteLine(value.ToJsonString(Indented));

    public void Table(string title, IEnumerable<string> headings, IEnumerable<string[]> rows)
    {
        // Text, not markup: a cell may hold a user's file name.
        var table = new Table().Border(TableBorder.Simple);
        foreach (var (index, heading) in headings.Index())
        {
            table.AddColumn(new TableColumn(new Text(heading)) { Alignment = index == 0 ? Justify.Left : Justify.Right });
        }

        foreach (string[] row in rows)
        {
            table.AddRow(row.Select(cell => new Text(OneLine(cell))));
        }

        var console = AnsiConsole.Create(
            new() { Out = new AnsiConsoleOutput(Out), Ansi = AnsiSupport.No, ColorSystem = ColorSystemSupport.NoColors });
        console.Profile.Width = 200;
        Out.WriteLine(title);
        console.Write(table);
    }

    public void Track(string task, Action<IProgress<double>> work) => Track(task, progress =>
    {
        work(progress);
        return true;
    });

    /// <summary>Does some work, showing the fractions that it reports.</summary>
    public T Track<T>(string task, Func<IProgress<double>, T> work)
    {
        if (Quiet)
        {
            return work(new Reporter(_ => { }));
        }

        if (!IsInteractive)
        {
            return TrackInLines(task, work);
        }

        return AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Error) }).Progress()
            .Columns(
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left })
            .Start(context =>
            {
                var bar = context.AddTask(Markup.Escape(task), maxValue: 1);
                var result = work(new Reporter(fraction => bar.Value = fraction));
                bar.Value = 1;
                return result;
            });
    }

    /// <summary>Users' text must not break the line or steer the terminal.</summary>
    private static string OneLine(string message) =>
        string.Concat(message.Select(character => char.IsControl(character) ? ' ' : character));

    /// <summary>A line at each quarter of a task that is slow, and one at the end.</summary>
    private T TrackInLines<T>(string task, Func<IProgress<double>, T> work)
    {
        var (clock, shown) = (Stopwatch.StartNew(), 0);
        var result = work(new Reporter(fraction =>
        {
            int quarter = (int)(4 * fraction);
            if (quarter is > 0 and < 4 && clock.Elapsed.TotalSeconds > 3 && Interlocked.Exchange(ref shown, quarter) < quarter)
            {
                Error.WriteLine($"{task}: {25 * quarter} %");
            }
        }));
        Error.WriteLine($"{task}: done in {clock.Elapsed.TotalSeconds:F1} s");
        return result;
    }

    /// <summary>Reports on the caller's thread, where <see cref="Progress{T}"/> would post out of order.</summary>
    private sealed class Reporter(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
