using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;

namespace MsHoa.Cli.Output;

/// <summary>The table of the sources that were found.</summary>
internal static class SourceTable
{
    public static void Print(Terminal terminal, RecordingRig rig, IReadOnlyList<LocatedSource> sources)
    {
        if (sources.Count == 0)
        {
            terminal.Result("No compact source was found");
            return;
        }

        string[] Row(LocatedSource source, int index)
        {
            var (x, y, z) = source.Position;
            string[] place = source.IsPlaneWave ? ["far", "far", "far"] : [$"{x:F2}", $"{y:F2}", $"{z:F2}"];
            string doubt = source.IsPlaneWave ? "" : $"{source.Uncertainty:F2}{(Roster.IsRangeAGuess(source, rig) ? ", a guess" : "")}";
            return
            [
                $"{index + 1} {source.Name}".Trim(), .. place, doubt, $"{source.Position.Azimuth:F1}", $"{source.Position.Elevation:F1}",
                $"{source.From:F2}", $"{source.To:F2}", source.Path.IsEmpty ? "no" : "yes",
            ];
        }

        terminal.Table(
            "Sources, with their directions from the origin",
            ["Source", "x (m)", "y (m)", "z (m)", "Uncertainty (m)", "Azimuth (°)", "Elevation (°)", "From (s)", "To (s)", "Moves"],
            sources.Select(Row));
    }
}
