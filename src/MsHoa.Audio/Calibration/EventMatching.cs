using MathNet.Numerics.Statistics;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Calibration;

/// <summary>Finds which onsets at different spheres are the same event, when their recorders did not start together.</summary>
internal static class EventMatching
{
    public const int LeastEvents = 4;

    private const int MostOnsets = 200;

    /// <summary>Seconds, beyond the delay that the rig already gives.</summary>
    private const double MostOffset = 11;

    /// <summary>The most that two recorders' clocks are taken to differ, as a ratio.</summary>
    public const double MostDrift = 3e-4;

    /// <summary>For each event that all spheres heard, its onset at each of them.</summary>
    public static Onset[][] Match(Envelope[] envelopes, RecordingRig rig, int[] spheres, int sampleRate)
    {
        var onsets = Array.ConvertAll(envelopes, envelope => envelope.Onsets());
        for (int array = 0; array < spheres.Length; array++)
        {
            RequireEvents(envelopes[array], onsets[array].Count, spheres[array] + 1);
        }

        var partners = spheres.Select((sphere, array) => array == 0
            ? [.. onsets[0].Select(onset => (Onset?)onset)]
            : Partners(onsets[0], onsets[array], rig, (spheres[0], sphere), sampleRate)).ToArray();
        Onset[][] events = [.. Enumerable.Range(0, onsets[0].Count)
            .Select(index => partners.Select(own => own[index]).OfType<Onset>().ToArray())
            .Where(heard => heard.Length == spheres.Length)];
        return events.Length >= LeastEvents ? events : throw new CalibrationException(
            $"Too few events: {events.Length} are common to all spheres, and {LeastEvents} are needed.",
            "Give files of one take, start all recorders within 10 s, and only then clap.");
    }

    private static void RequireEvents(Envelope envelope, int count, int number)
    {
        if (envelope.IsSilent)
        {
            throw new CalibrationException($"Sphere {number} is silent.", "Check its input, and record 4 or more claps.");
        }

        if (count is < LeastEvents or > MostOnsets)
        {
            string fault = count < LeastEvents ? "Too few" : "Too many";
            throw new CalibrationException(
                $"{fault} events: {count} stand out at sphere {number}, and {LeastEvents} to {MostOnsets} are needed.",
                "Record about 8 loud claps in a quiet place.");
        }
    }

    /// <summary>Tries every pairing as the offset, and keeps the one under which most onsets of the reference have a partner.</summary>
    private static Onset?[] Partners(List<Onset> reference, List<Onset> other, RecordingRig rig, (int First, int Other) pair, int rate)
    {
        var (first, sphere, number) = (rig.Spheres[pair.First], rig.Spheres[pair.Other], pair.Other + 1);
        double expected = (sphere.Delay - first.Delay) * rate;
        double slack = rate * (2 * (sphere.Position - first.Position).Length / rig.SpeedOfSound + 0.0015);
        long[] frames = [.. other.Select(onset => onset.Frame)];
        Onset? Partner(Onset onset, long anchor, long offset)
        {
            double reach = slack + MostDrift * Math.Abs(onset.Frame - anchor);
            int index = Array.BinarySearch(frames, (long)(onset.Frame + offset - reach)) is var found && found < 0 ? ~found : found;
            return index < frames.Length && frames[index] <= onset.Frame + offset + reach ? other[index] : null;
        }

        var candidates = (
            from onset in reference
            from frame in frames
            let offset = frame - onset.Frame
            where Math.Abs(offset - expected) <= MostOffset * rate
            let partners = reference.Select(own => Partner(own, onset.Frame, offset)).ToArray()
            let count = partners.Count(partner => partner is not null)
            orderby count descending, Math.Abs(offset - expected)
            select (Count: count, Offset: offset, Partners: partners)).ToArray();
        if (candidates is [{ Count: >= LeastEvents } best, ..] && Math.Abs(best.Offset - expected) > 0.02 * rate
            && candidates.Any(rival =>
                rival.Count == best.Count && Math.Abs(rival.Offset - best.Offset) > 0.025 * rate + MostDrift * frames[^1]))
        {
            throw new CalibrationException(
                $"The events are so evenly spaced that sphere {number} fits at several offsets.", "Clap at uneven intervals.");
        }

        return candidates.Length > 0 ? candidates[0].Partners : new Onset?[reference.Count];
    }

    /// <summary>The whole frames by which each sphere's events come after the first sphere's.</summary>
    public static long[] Offsets(Onset[][] events) =>
        [.. events[0].Select((_, sphere) => (long)events.Select(heard => (double)(heard[sphere].Frame - heard[0].Frame)).Median())];
}
