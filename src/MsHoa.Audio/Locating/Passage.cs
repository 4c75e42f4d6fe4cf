using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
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
    private readonly Pool<(ShortTimeTransform Transform, Spectra Spectra, float[] Input)> scratch;

    public Passage(SearchBand band, int frames)
    {
        (this.band, Frames) = (band, frames);
        double floats = (double)frames * band.Responses.Sum(own => own[0].Rows);
        Limits.RequireFloats($"Searching with {band.Rig.Channels} capsules", [.. band.Bins.Select(_ => floats)]);
        Whitened = Array.ConvertAll(band.Responses, own => Array.ConvertAll(own, bin => new MatrixView<float>(bin.Rows, frames)));
        var grid = new FirGrid(band.SampleRate, band.Size);
        compensations = Array.ConvertAll(band.Groups, group => grid.Compensations(group.Rig, band.Size, band.Bins[^1] + 1));
        int length = (band.Size + (FramesAtOnce - 1) * band.Hop) * band.Rig.Channels;
        scratch = new(() => (new(band.Size), new(band.Size, band.Rig.Channels), new float[length]));
    }

    public int Frames { get; }

    /// <summary>For each group and bin, a column for each frame, with the time factor of the model.</summary>
    public MatrixView<float>[][] Whitened { get; }

    /// <summary>Reads the passage whose first frame is centred on a sample.</summary>
    public void Read(AudioSource take, long start, Workers workers)
    {
        workers.Each((Frames + FramesAtOnce - 1) / FramesAtOnce, batch =>
        {
            using var loan = scratch.Borrow(out var own);
            int first = batch * FramesAtOnce, channels = take.Channels;
            lock (take)
            {
                take.Read(start + (long)first * band.Hop - band.Size / 2, own.Input);
            }

            for (int frame = first; frame < Math.Min(Frames, first + FramesAtOnce); frame++)
            {
                own.Transform.Analyze(own.Input.AsSpan((frame - first) * band.Hop * channels), channels, own.Spectra);
                Keep(own.Spectra, frame);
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
    private void Keep(Spectra spectra, int frame)
    {
        foreach (var (index, (rig, channels)) in band.Groups.Index())
        {
            for (int bin = 0; bin < band.Bins.Length; bin++)
            {
                var column = Whitened[index][bin].Column(frame);
                for (int capsule = 0, own = band.Bins[bin]; capsule < rig.EnabledChannels.Length; capsule++)
                {
                    var pressure = spectra[own, channels[rig.EnabledChannels[capsule]]] * compensations[index][capsule][own];
                    (column[2 * capsule], column[2 * capsule + 1]) =
                        (SingleProduct.Flushed(pressure.Real), SingleProduct.Flushed(-pressure.Imaginary));
                }
            }
        }
    }
}
