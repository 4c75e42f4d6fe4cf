namespace MsHoa.Audio.Checking;

/// <summary>Finds the moment of a step to about a hundredth of a second.</summary>
internal static class Splice
{
    /// <summary>
    /// Frames overlap this many times, over at most these seconds. A longer stretch with no probe in it is mostly silent.
    /// </summary>
    private const int Overlap = 8;
    private const double MostSeconds = 10;

    /// <summary>The last frame of the reference at which the old lag holds.</summary>
    public static long Find(Omnis omnis, Tracker tracker, int reference, int sphere, Step step)
    {
        // The recorder that lost the frames goes straight from one lag to the other, so its frames are the ones that are judged.
        long lost = Math.Max(0, -step.Frames), lag = (long)Math.Round(step.Lag), end = step.After - lost + tracker.Span / 2;
        long start = Math.Min(end, Math.Max(step.Before - tracker.Span / 2, end - (long)(MostSeconds * omnis.SampleRate)));
        var (frames, paths) = (tracker.Kept, step.Paths.From(lag - step.Lag));
        int hop = frames.Size / Overlap, count = (int)(end - start) / hop;
        double[] Matches(long referenceLater, long sphereLater)
        {
            long first = start - frames.Size / 2;
            float[][] signals =
                omnis.Read([(reference, first + referenceLater), (sphere, first + lag + sphereLater)], count * hop + frames.Size);
            Correlation Phases(int which, int frame) => frames.Whiten(signals[which].AsSpan(frame * hop)).Phases;
            double Drifted(int frame) => step.Drift * (start + frame * hop + referenceLater - step.After);
            double Match(int frame) => Phases(1, frame).Against(Phases(0, frame)).From(Drifted(frame)).Match(paths);
            return [.. Enumerable.Range(0, count).Select(Match)];
        }

        double[] before = Matches(0, 0), after = Matches(lost, Math.Max(0, step.Frames));
        var (lead, most, best) = (0.0, 0.0, 0);
        for (int frame = 0; frame < count; frame++)
        {
            lead += before[frame] - after[frame];
            (most, best) = lead > most ? (lead, frame) : (most, best);
        }

        return start + best * hop + hop / 2;
    }
}
