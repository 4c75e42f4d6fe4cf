using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Locating;

/// <summary>Some seconds of a take, as each group's whitened spectra at the bins of the search. One serves each passage in turn.</summary>
internal sealed class Passage
{
    private const int FramesAtOnce = 16;

    /// <summary>The part of the earlier power that a frame later still counts against a rise: a memory of about 25 ms.</summary>
    private const float Memory = 0.5f;

    /// <summary>Power under this part of a bin's mean is too faint for its rise to count.</summary>
    private const float Faint = 1e-3f;

    private readonly SearchBand band;
    private readonly Complex[][][] compensations;
    private readonly Pool<Workspace> scratch;

    public Passage(SearchBand band, int frames)
    {
        (this.band, Frames) = (band, frames);
        double floats = (double)frames * band.Responses.Sum(own => own[0].Rows);
        Limits.RequireFloats($"Searching with {band.Rig.Channels} capsules", [.. band.Bins.Select(_ => floats)]);
        Whitened = Array.ConvertAll(band.Responses, own => Array.ConvertAll(own, bin => new MatrixView<float>(bin.Rows, frames)));
        var grid = new FirGrid(band.SampleRate, band.Size);
        compensations = Array.ConvertAll(band.Groups, group => grid.Compensations(group.Rig, band.Size, band.Bins[^1] + 1));
        scratch = new(() => new(band));
    }

    public int Frames { get; }

    /// <summary>For each group and bin, a column for each frame, with the time factor of the model.</summary>
    public MatrixView<float>[][] Whitened { get; }

    /// <summary>The groups that are silent through most of it, as before their recorders have started.</summary>
    public int Absentees => Whitened.Count(group =>
        2 * Enumerable.Range(0, Frames).Count(frame => !group[0].Column(frame).ContainsAnyExcept(0f)) > Frames);

    /// <summary>Reads the passage whose first frame is centred on a sample.</summary>
    public void Read(AudioSource take, long start, Workers workers)
    {
        workers.Each((Frames + FramesAtOnce - 1) / FramesAtOnce, batch =>
        {
            using var loan = scratch.Borrow(out var own);
            int first = batch * FramesAtOnce;
            lock (take)
            {
                take.Read(start + (long)first * band.Hop - band.Size / 2, own.Input);
            }

            // A group's frames are narrower than the rig's, and so stay in the cache.
            foreach (var (index, group) in band.Groups.Index())
            {
                int channels = group.Rig.Channels;
                group.Select(own.Input, own.Input.Length / take.Channels, own.OfGroup);
                for (int frame = first; frame < Math.Min(Frames, first + FramesAtOnce); frame++)
                {
                    own.Transform.Analyze(own.OfGroup.AsSpan((frame - first) * band.Hop * channels), channels, own.Spectra[index]);
                    Keep(own.Spectra[index], index, frame);
                }
            }
        });
        workers.Each(band.Bins.Length, bin =>
        {
            foreach (var (spectra, responses) in Whitened.Zip(band.Responses))
            {
                using var white = new Scratch<float>(spectra[bin].Rows, Frames);
                SingleProduct.MultiplyComplex(responses[bin].Whitening, spectra[bin], white.Matrix);
                white.Matrix.CopyTo(spectra[bin]);
            }
        });
    }

    /// <summary>The power of all groups in one tile.</summary>
    public float Power(int bin, int frame) => Whitened.Sum(group => TensorPrimitives.SumOfSquares<float>(group[bin].Column(frame)));

    /// <summary>
    /// The frames at which a bin's power rises most: there the direct sound is ahead of the room. Peaks of the rise come first.
    /// </summary>
    public int[] Onsets(int bin, int count)
    {
        float[] power = [.. Enumerable.Range(0, Frames).Select(frame => Power(bin, frame))];
        float floor = Faint * power.Average() + float.Epsilon, earlier = 0;
        float[] rise = new float[Frames + 2];
        for (int frame = 0; frame < Frames; frame++)
        {
            rise[frame + 1] = power[frame] / (earlier + floor);
            earlier = float.Lerp(power[frame], earlier, Memory);
        }

        bool IsPeak(int frame) => rise[frame + 1] > Math.Max(rise[frame], rise[frame + 2]);
        return [.. Enumerable.Range(0, Frames).OrderByDescending(IsPeak).ThenByDescending(frame => rise[frame + 1]).Take(count)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Keep(Spectra spectra, int group, int frame)
    {
        int[] channels = band.Groups[group].Rig.EnabledChannels;
        for (int bin = 0; bin < band.Bins.Length; bin++)
        {
            var column = Whitened[group][bin].Column(frame);
            for (int capsule = 0, own = band.Bins[bin]; capsule < channels.Length; capsule++)
            {
                var pressure = spectra[own, channels[capsule]] * compensations[group][capsule][own];
                column[2 * capsule] = SingleProduct.Flushed(pressure.Real);
                column[2 * capsule + 1] = SingleProduct.Flushed(-pressure.Imaginary);
            }
        }
    }

    /// <summary>What one thread needs for some frames.</summary>
    private sealed class Workspace(SearchBand band)
    {
        public ShortTimeTransform Transform { get; } = new(band.Size);

        public Spectra[] Spectra { get; } = Array.ConvertAll(band.Groups, group => new Spectra(band.Size, group.Rig.Channels));

        public float[] Input { get; } = new float[Length(band) * band.Rig.Channels];

        public float[] OfGroup { get; } = new float[Length(band) * band.Groups.Max(group => group.Rig.Channels)];

        private static int Length(SearchBand band) => band.Size + (FramesAtOnce - 1) * band.Hop;
    }
}
