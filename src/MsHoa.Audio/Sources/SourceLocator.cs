using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>Finds the compact sources in a recording, and follows them through time.</summary>
public static class SourceLocator
{
    /// <summary>Long enough for a talker to win some tiles, and short enough for a slow walk to stay within a beam.</summary>
    private const double WindowSeconds = 0.25;

    /// <summary>The sources that may sound at once. Each costs time, and past this many few tiles belong to one alone.</summary>
    private const int MostAtOnce = 8;

    /// <summary>Finds the sources. The recording is read once, a quarter of a second at a time.</summary>
    /// <param name="rig">The rig. Spheres over 35 cm apart need only be measured with a tape, and need not share a clock.</param>
    /// <param name="recording">A channel for each capsule of the rig.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>
    /// The sources in the order in which they start, with at most eight at once. There are none in silence or in a diffuse field.
    /// </returns>
    /// <exception cref="ArgumentException">The recording's channels or rate do not fit, or the rig cannot be modelled.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public static IReadOnlyList<LocatedSource> Locate(
        RecordingRig rig,
        AudioSource recording,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(recording);
        int rate = Limits.Rate(recording.SampleRate, nameof(recording));
        var (aligned, grid) = (WholeSamples.Aligned(recording, rig, rate), ShortTimeGrid.ForSearch(rate));
        var workers = Workers.Limited(maxThreads, cancellationToken);
        int frames = (int)Math.Round(2 * WindowSeconds * rate / grid.Size), step = frames * grid.Size / 2;
        var finders = Array.ConvertAll(WholeSamples.Groups(rig, rate), group => new BearingFinder(new(group, grid, workers), rate, frames));

        var tracker = new Tracker((double)step / rate);
        float[] input = new float[BearingFinder.Length(grid.Size, frames) * rig.Channels];
        var heard = new (List<FreshBearing> Bearings, double Weight)[finders.Length];
        for (int window = 0; (long)window * step < aligned.Length; window++)
        {
            long start = (long)window * step - grid.Size / 2;
            aligned.Read(start, input);
            workers.Each(finders.Length, group => heard[group] = finders[group].Listen(input, (double)start / rate));
            tracker.Add(Sighting.Cross(window, Array.ConvertAll(heard, own => own.Bearings)), heard.Sum(own => own.Weight));
            progress?.Report(Math.Min(1, (window + 1.0) * step / aligned.Length));
        }

        double Seconds(int window) => (double)Math.Min((long)window * step, aligned.Length) / rate;
        return [.. Entries(tracker.Finish(), rig, Seconds).OrderBy(source => source.From)];
    }

    /// <summary>An entry for each source, or one for each time that it sounds if its pauses would crowd others out.</summary>
    private static List<LocatedSource> Entries(List<Track[]> sources, RecordingRig rig, Func<int, double> seconds)
    {
        LocatedSource During(LocatedSource source, Track[] tracks) => source with
        {
            From = seconds(tracks.Min(track => track.Heard[0].Window)),
            To = seconds(tracks.Max(track => track.Heard[^1].Window) + 1),
        };

        var found = (from tracks in sources
                     let source = Track.Join(tracks)
                     where Cast.SphereAround(source, rig) is null
                     select (Whole: During(source, tracks), Parts: Array.ConvertAll(tracks, track => During(source, [track])))).ToArray();
        List<LocatedSource> entries = [];
        bool Fits(IEnumerable<LocatedSource> all) => Cast.SeatsFor(all).Count <= MostAtOnce;
        if (Fits(found.Select(source => source.Whole)))
        {
            return [.. found.Select(source => source.Whole)];
        }

        foreach (var part in found.SelectMany(source => source.Parts))
        {
            entries.AddRange(Fits([.. entries, part]) ? [part] : []);
        }

        return entries;
    }
}
