using System.CommandLine;

namespace MsHoa.Cli.Commands;

/// <summary>How closely a job looks at its take.</summary>
internal enum Scrutiny
{
    None,

    /// <summary>It warns of what a cheap look finds.</summary>
    Glance,

    /// <summary>It lines the recorders up, and warns of the rest.</summary>
    Align,

    /// <summary>It mends all that is certain.</summary>
    Mend,
}

/// <summary>The option --no-check, which with --align sound says how closely a job looks.</summary>
internal sealed class CheckFlag(InputFlags files)
{
    public Option<bool> Option { get; } = new("--no-check") { Description = "Take the recording and the rig as they are." };

    /// <summary>For a job that usually looks this closely.</summary>
    public Scrutiny Read(Invocation run, Scrutiny usual)
    {
        var wanted = run.Get(Option) ? Scrutiny.None : usual;
        return files.AlignsBySound(run) && wanted < Scrutiny.Align ? Scrutiny.Align : wanted;
    }
}
