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
    private const double MostDrift = 3e-4;

    /// <summary>For each event that all spheres heard, its onset at each of them.</summary>
    public static Onset[][] Match(Envelope[] envelopes, RecordingRig rig, int[] spheres, int sampleRate)
    {
        var onsets = Array.ConvertAll(envelopes, envelope => envelope.Onsets());
        foreach (var (index, own) in onsets.Index())
        {
            int number = spheres[index] + 1;
            if (own.Count is < LeastEvents or > MostOnsets)
            {
                throw envelopes[index].IsSilent ? new CalibrationException($"Sphere {number} is silent. Check its input, and record 4 or more claps.")
                    : own.Count > MostOnsets ? new CalibrationException($"Sphere {number} has {own.Count} events, and the limit is {MostOnsets}. Record about 8 claps, alone.")
                    : new CalibrationException(
                        $"Too few events: {own.Count} stand out at sphere {number}, and {LeastEvents} are needed. Record about 8 loud claps in a quiet place.");
            }
        }

        var partners = spheres.Select((sphere, index) => index == 0
            ? [.. onsets[0].Select(onset => (Onset?)onset)]
            : Partners(onsets[0], onsets[index], rig.Spheres[spheres[0]], rig.Spheres[sphere], rig.SpeedOfSound, sampleRate, sphere + 1)).ToArray();
        Onset[][] events = [.. Enumerable.Range(0, onsets[0].Count)
            .Select(index => partners.Select(own => own[index]).OfType<Onset>().ToArray())
            .Where(heard => heard.Length == spheres.Length)];
        return events.Length >= LeastEvents ? events : throw new CalibrationException(
            $"Too few events: {events.Length} are common to all spheres, and {LeastEvents} are needed. Give files of one take, start all recorders within 10 s, and only then clap.");
    }

    /// <summary>Tries every pairing as the offset, and keeps the one under which most onsets of the reference have a partner.</summary>
    private static Onset?[] Partners(List<Onset> reference, List<Onset> other, RigSphere first, RigSphere sphere, double speedOfSound, int rate, int number)
    {
        double expected = (sphere.Delay - first.Delay) * rate, slack = rate * (2 * (sphere.Position - first.Position).Length / speedOfSound + 0.0015);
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
            && candidates.Any(rival => rival.Count == best.Count && Math.Abs(rival.Offset - best.Offset) > 0.025 * rate + MostDrift * frames[^1]))
        {
            throw new CalibrationException($"The events are so evenly spaced that sphere {number} fits at several offsets. Clap at uneven intervals.");
        }

        return candidates.Length > 0 ? candidates[0].Partners : new Onset?[reference.Count];
    }

    /// <summary>The whole frames by which each sphere's events come after the first sphere's.</summary>
    public static long[] Offsets(Onset[][] events) =>
        [.. events[0].Select((_, sphere) => (long)events.Select(heard => (double)(heard[sphere].Frame - heard[0].Frame)).Median())];
}
