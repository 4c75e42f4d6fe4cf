using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Separating;

/// <summary>Which groups have sound all through a batch. One with a dropout is left out, so that the others carry on.</summary>
internal sealed class Attendance
{
    /// <summary>Seconds over which one bed takes the place of another.</summary>
    private const double FadeSeconds = 0.02;

    private readonly RecordingRig rig;
    private readonly RigGroup[] groups;
    private readonly Dropouts dropouts;
    private readonly int fadeFrames;

    /// <summary>For each group, its spheres' indices in the rig.</summary>
    private readonly int[][] members;

    /// <summary>For each group, the frame after its latest dropout, and the frames of the recent batches that left it out.</summary>
    private readonly long[] lostUntil;
    private readonly List<(long Start, long End)>[] absences;

    public Attendance(RecordingRig rig, RigGroup[] groups, int sampleRate)
    {
        (this.rig, this.groups, dropouts, fadeFrames) = (rig, groups, new(rig), (int)(FadeSeconds * sampleRate));
        members = Array.ConvertAll(groups, group => group.Channels.Select(rig.SphereOf).Distinct().ToArray());
        (lostUntil, absences) = (new long[groups.Length], Array.ConvertAll(groups, _ => new List<(long, long)>()));
        IsPresent = new bool[groups.Length];
        Forget();
    }

    /// <summary>For each group, in the latest batch. If all have a dropout, all count as present.</summary>
    public bool[] IsPresent { get; }

    public void Forget()
    {
        Array.Fill(lostUntil, long.MinValue);
        Array.Fill(IsPresent, true);
        Array.ForEach(absences, own => own.Clear());
    }

    /// <summary>Takes the next frames of the whole rig, from one index on, for a batch that reaches back to another.</summary>
    public void Hear(ReadOnlySpan<float> frames, long first, long batchStart)
    {
        int count = frames.Length / rig.Channels;
        for (int done = 0; done < count; done += Dropouts.CellFrames)
        {
            int end = Math.Min(count, done + Dropouts.CellFrames);
            dropouts.Hear(frames[(done * rig.Channels)..(end * rig.Channels)]);
            for (int group = 0; group < groups.Length; group++)
            {
                lostUntil[group] = IsLost(group) ? first + end : lostUntil[group];
            }
        }

        bool areAllLost = lostUntil.Min() > batchStart;
        for (int group = 0; group < groups.Length; group++)
        {
            IsPresent[group] = areAllLost || lostUntil[group] <= batchStart;
            absences[group].AddRange(IsPresent[group] ? [] : [(batchStart, first + count)]);
        }
    }

    /// <summary>
    /// Wherever a group was left out, puts the nearest bed that was not in the place of its own. Stretches come in order.
    /// </summary>
    public void FillIn(float[][] beds, long start, int channels)
    {
        Array.ForEach(absences, own => own.RemoveAll(absence => absence.End + fadeFrames < start));
        float[][] heard = [.. beds.Select((bed, group) => absences[group].Count > 0 ? [.. bed] : bed)];
        foreach (int group in Enumerable.Range(0, groups.Length).Where(group => absences[group].Count > 0))
        {
            int[] nearest = [.. Enumerable.Range(0, groups.Length).OrderBy(other => (groups[other].Middle - groups[group].Middle).Length)];
            Array.Clear(beds[group]);
            for (int frame = 0; frame < beds[group].Length / channels; frame++)
            {
                // Each bed fills what those before it leave, at constant power.
                double left = 1;
                for (int rank = 0; rank < nearest.Length && left > 0; rank++)
                {
                    double share = left * Presence(nearest[rank], start + frame);
                    var own = heard[nearest[rank]].AsSpan(frame * channels, channels);
                    Streaming.Frames.AddScaled(own, (float)Math.Sqrt(share), beds[group].AsSpan(frame * channels, channels));
                    left -= share;
                }
            }
        }
    }

    private bool IsLost(int group)
    {
        foreach (int sphere in members[group])
        {
            if (dropouts.IsLost(sphere))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>From 0 within an absence to 1 a fade away from any.</summary>
    private double Presence(int group, long frame)
    {
        long nearest = fadeFrames;
        foreach (var (start, end) in absences[group])
        {
            nearest = Math.Min(nearest, Math.Max(0, Math.Max(start - frame, frame - end)));
        }

        return (double)nearest / fadeFrames;
    }
}
