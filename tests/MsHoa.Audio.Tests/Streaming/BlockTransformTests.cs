using System.Runtime.InteropServices;
using FftFlat;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Streaming;

public class BlockTransformTests
{
    [Fact]
    public void ChannelsInLanesHaveTheSpectraOfFftFlatAndComeBack() => Checks.ForSeeds(40, random =>
    {
        var (size, channels) = (1 << random.Next(5, 14), random.Next(1, 40));
        int count = random.Next(2) == 0 ? size : random.Next(1, size);
        float[] frames = random.Noise(count * channels);
        var (transform, spectra) = (new BlockTransform(size), new Spectra(size, channels));
        transform.Forward(frames, channels, spectra);

        for (int channel = 0; channel < channels; channel++)
        {
            double[] found = new double[Spectra.RowLength(size)], plain = new double[found.Length];
            for (int frame = 0; frame < count; frame++)
            {
                plain[frame] = frames[frame * channels + channel];
            }

            spectra.Load(channel, found);
            new RealFourierTransform(size).Forward(plain.AsSpan(0, size + 2));
            MemoryMarshal.Cast<double, Complex>(found).ToArray().ShouldMatch(MemoryMarshal.Cast<double, Complex>(plain).ToArray(), 1e-6);
        }

        int skip = random.Next(count);
        float[] back = new float[(count - skip) * channels];
        transform.Inverse(spectra, skip, back, channels);
        Signals.ErrorDb(back, frames[(skip * channels)..]).Should().BeLessThan(-120);
    });
}
