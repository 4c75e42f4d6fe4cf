using MsHoa.Audio;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>The audio that a command reads: WAV files side by side, or one measurement of a SOFA file.</summary>
internal sealed class AudioInput : IDisposable
{
    /// <summary>Samples that take about a second to read.</summary>
    private const long QuickToRead = 1 << 28;

    private readonly string[] notes = [];

    public AudioInput(Invocation run, string[] paths, RecordingRig? rig, int? measurement = null)
    {
        run.Inputs.AddRange(paths);
        if (paths.Any(IsSofa))
        {
            Source = paths is [var path]
                ? SofaFile.ReadResponses(path, measurement - 1 ?? 0)
                : throw new UsageException("Give one SOFA file alone.");
            notes = measurement is null && SofaFile.CountMeasurements(path) is > 1 and var count
                ? [$"{path} has {count} measurements, and the first is used. Choose one with --measurement."]
                : [];
        }
        else
        {
            Source = measurement is null ? Recording.Open(paths, rig) : throw new UsageException("--measurement is for a SOFA file.");
        }

        string? fault = Source.Length == 0 ? "holds no audio"
            : Source.SampleRate is < Limits.LeastRate or > Limits.MostRate
                ? $"is at {Source.SampleRate} Hz, and the rate must be from {Limits.LeastRate} to {Limits.MostRate} Hz"
            : rig is not null && rig.Channels != Source.Channels
                ? $"has {Source.Channels} channels, but the rig has {rig.Channels} capsules"
            : null;
        if (fault is not null)
        {
            Dispose();
            throw new InvalidDataException($"{paths[0]} {fault}.");
        }
    }

    public AudioSource Source { get; }

    public IEnumerable<string> Warnings => Source is Recording recording ? recording.Warnings : notes;

    public static bool IsSofa(string path) => Path.GetExtension(path).Equals(".sofa", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Reads a short input through, so that a bad sample stops the command before the filters are designed and not after.
    /// </summary>
    public void CheckIfShort(Invocation run)
    {
        if (Source.Length * Source.Channels <= QuickToRead)
        {
            Source.CopyTo(_ => { }, null, run.Cancellation);
        }
    }

    public void Dispose() => (Source as IDisposable)?.Dispose();
}
