using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>Finds the compact sources in a recording, and follows them through time.</summary>
public static class SourceLocator
{
    /// <summary>Finds the sources. The recording is read once, in constant memory.</summary>
    /// <param name="rig">
    /// The rig. Spheres over 35 cm apart need only be measured with a tape. Their clocks may be a few milliseconds apart.
    /// </param>
    /// <param name="recording">A channel for each capsule of the rig.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>
    /// The sources in the order in which they start, with at most 16 at once. There are none in silence or in a diffuse field.
    /// </returns>
    /// <exception cref="ArgumentException">The recording's channels or rate do not fit, or the rig cannot be modelled.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public static IReadOnlyList<LocatedSource> Locate(
        RecordingRig rig,
        AudioSource recording,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default) => LocateWithWarnings(rig, recording, [], maxThreads, progress, cancellationToken);

    /// <summary>The same, and adds a sentence to <paramref name="warnings"/> at the limit of 16 and for ranges that are guesses.</summary>
    /// <inheritdoc cref="Locate"/>
    public static IReadOnlyList<LocatedSource> LocateWithWarnings(
        RecordingRig rig,
        AudioSource recording,
        ICollection<string> warnings,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(recording);
        ArgumentNullException.ThrowIfNull(warnings);
        return Locator.Locate(rig, recording, warnings, Workers.Limited(maxThreads, cancellationToken), progress);
    }
}
