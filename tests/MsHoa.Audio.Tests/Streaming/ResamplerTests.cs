using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Streaming;

public class ResamplerTests
{
    /// <summary>Few channels take the plain path, and many the one in lanes.</summary>
    [Fact]
    public void TonesAreThoseOfTheNewRate() => Checks.ForSeeds(12, random =>
    {
        int[] rates = [16_000, 44_100, 48_000, 96_000];
        int from = rates[random.Next(4)], to = rates[random.Next(4)], channels = random.Next(2) == 0 ? 2 : random.Next(16, 40);
        double[] hertz = [.. Enumerable.Range(0, channels).Select(_ => random.Between(0.01, 0.45) * Math.Min(from, to))];
        float[] Tones(int rate, int first, int frames) =>
            [.. Enumerable.Range(first, frames).SelectMany(frame => hertz.Select(own => (float)double.SinPi(2 * own * frame / rate)))];
        float[] read = new float[300 * channels];
        new ResampledSource(new AudioBuffer(Tones(from, 0, from / 20), channels, from), to).Read(250, read);
        Signals.ErrorDb(read, Tones(to, 250, 300)).Should().BeLessThan(-85);
    });

    [Fact]
    public void WhatTheNewRateCannotHoldIsTakenOut()
    {
        float[] tone = [.. Enumerable.Range(0, 9600).Select(frame => (float)double.SinPi(2 * 28_000.0 * frame / 96_000))];
        new ResampledSource(new AudioBuffer(tone, 1, 96_000), 48_000).All()[100..^100].Max(Math.Abs).Should().BeLessThan(1e-4f);
    }
}
