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
            double[] plain = new double[size + 2];
            for (int frame = 0; frame < count; frame++)
            {
                plain[frame] = frames[frame * channels + channel];
            }

            var expected = new RealFourierTransform(size).Forward(plain).ToArray();
            expected.Select((_, bin) => spectra[bin, channel]).ShouldMatch(expected, 1e-6);
        }

        int skip = random.Next(count);
        float[] back = new float[(count - skip) * channels];
        transform.Inverse(spectra, skip, back, channels);
        Signals.ErrorDb(back, frames[(skip * channels)..]).Should().BeLessThan(-120);
    });

    [Fact]
    public void ShortTimeFramesAddUpToTheSignal() => Checks.ForSeeds(10, random =>
    {
        var (size, channels) = (1 << random.Next(7, 12), random.Next(1, 20));
        float[] signal = random.Noise(5 * size * channels), sums = new float[signal.Length];
        var (transform, spectra) = (new ShortTimeTransform(size), new Spectra(size, channels));
        for (int start = 0; start <= 4 * size; start += ShortTimeTransform.HopFor(size))
        {
            transform.Analyze(signal.AsSpan(start * channels), channels, spectra);
            transform.Synthesize(spectra, channels, sums.AsSpan(start * channels));
        }

        var covered = (size * channels)..(4 * size * channels);
        Signals.ErrorDb(sums[covered], signal[covered]).Should().BeLessThan(-120);
    });
}
