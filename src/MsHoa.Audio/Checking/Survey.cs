using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>The one pass over a whole recording. It finds each sphere's digital silences, and where its sound ends.</summary>
internal sealed class Survey
{
    /// <summary>So many of a sphere's silences are kept. The rest only add to its total.</summary>
    private const int MostKept = 1000;

    private const int MostListed = 3;

    /// <summary>No two recorders are stopped together, so one that misses only these last seconds is not reported.</summary>
    private const double LastSeconds = 0.1;

    private readonly List<(long Start, long End)>[] silences;
    private readonly long[] lostFrames;
    private readonly int rate;

    public Survey(RecordingRig rig, AudioSource recording, IProgress<double>? progress, CancellationToken cancellation)
    {
        (rate, lostFrames, Ends) = (recording.SampleRate, new long[rig.Spheres.Length], new long[rig.Spheres.Length]);
        silences = [.. rig.Spheres.Select(_ => new List<(long, long)>())];
        var (dropouts, cellSamples) = (new Dropouts(rig), Dropouts.CellFrames * rig.Channels);
        long position = 0;
        void Hear(ReadOnlySpan<float> frames)
        {
            for (int first = 0; first < frames.Length; first += cellSamples)
            {
                var cell = frames[first..Math.Min(first + cellSamples, frames.Length)];
                dropouts.Hear(cell);
                position += cell.Length / rig.Channels;
                Note(dropouts, position);
            }
        }

        recording.CopyTo(Hear, progress, cancellation);
    }

    /// <summary>For each sphere, the frame of its file after its last sound; 0 if it has none.</summary>
    public long[] Ends { get; }

    /// <summary>Whether a sphere's file has a silence about this long, around this frame.</summary>
    public bool HasSilence(int sphere, long around, long frames) => silences[sphere].Exists(own =>
        Math.Abs(own.Start - around) < frames + rate && Math.Abs(own.End - own.Start - frames) <= 2 * Dropouts.CellFrames);

    /// <summary>
    /// The silences of a sphere that lie within the take, at the times that its clock gives them; null if there are none.
    /// </summary>
    public TakeFinding? Silences(int sphere, Func<long, long> frameAt, long length, string remedy)
    {
        double Seconds(long position) => (double)Math.Clamp(frameAt(position), 0, length) / rate;
        var within = silences[sphere].Select(own => (From: Seconds(own.Start), To: Seconds(own.End)))
            .Where(own => own.From < own.To && own.From < (double)length / rate - LastSeconds).ToArray();
        if (within.Length == 0)
        {
            return null;
        }

        double unkept = (double)(lostFrames[sphere] - silences[sphere].Sum(own => own.End - own.Start)) / rate;
        var listed = within.Take(MostListed).Select(own => FormattableString.Invariant($"from {own.From:0.###} to {own.To:0.###} s"));
        string times = string.Join(", ", listed) + (within.Length > MostListed ? ", and at other times" : "");
        return new(TakeFault.Silence, sphere, $"Sphere {sphere + 1} is silent {times}.", remedy, advice: "That sound is lost.")
        {
            Amount = within.Sum(own => own.To - own.From) + unkept,
            Time = within[0].From,
        };
    }

    /// <summary>Takes the cell that ends at a frame.</summary>
    private void Note(Dropouts dropouts, long end)
    {
        for (int sphere = 0; sphere < Ends.Length; sphere++)
        {
            if (!dropouts.IsSilent[sphere])
            {
                Ends[sphere] = end;
            }
            else if (dropouts.IsLost(sphere))
            {
                Extend(sphere, end);
            }
        }
    }

    private void Extend(int sphere, long end)
    {
        var own = silences[sphere];
        if (own is [.., var last] && last.Start == Ends[sphere])
        {
            own[^1] = last with { End = end };
            lostFrames[sphere] += end - last.End;
        }
        else if (own.Count < MostKept)
        {
            own.Add((Ends[sphere], end));
            lostFrames[sphere] += end - Ends[sphere];
        }
        else
        {
            lostFrames[sphere] += Dropouts.CellFrames;
        }
    }
}
