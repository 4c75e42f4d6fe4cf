using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Filters;

public class MeasuredRecordingTests
{
    [SharedDataFact]
    public void TheBeachAgreesWithItsPublishedEncoding()
    {
        const int Size = 512, Lag = 26;
        using Recording raw = Open("beach-em32.wav"), other = Open("beach-published-ambix.wav");
        var (ours, published) = (FilterSet.Design(RecordingRig.Preset("em32")).Encode(raw), other.ReadAll());
        double[] window = MathNet.Numerics.Window.HannPeriodic(Size);
        Complex[][] Segments(AudioBuffer audio, int channel, int lag)
        {
            float[] signal = audio.Channel(channel);
            return [.. Enumerable.Range(2, (int)ours.Length / (Size / 2) - 6).Select(segment =>
                Signals.Spectrum(window.Select((weight, index) => (float)weight * signal[segment * Size / 2 + lag + index]), Size))];
        }

        (double Low, double High)[] bands = [(300, 3000), (500, 3000), (1500, 4000), (3000, 6000), (5000, 8000)];
        foreach (var (order, (low, high)) in bands.Index())
        {
            int[] bins = [.. Signals.Bins(low, high, Size, 48_000)];
            var channels = Enumerable.Range(order * order, 2 * order + 1).Select(channel =>
            {
                var (one, another) = (Segments(ours, channel, 0), Segments(published, channel, Lag));
                static Complex Cross(Complex[][] first, Complex[][] second, int bin) =>
                    first.Zip(second, (left, right) => Complex.Conjugate(left[bin]) * right[bin]).Aggregate(Complex.Add);
                Complex[] transfer = Array.ConvertAll(bins, bin => Cross(one, another, bin) / Cross(one, one, bin));
                return (
                    Transfer: transfer,
                    Coherence: bins.Index().Average(bin =>
                        (transfer[bin.Index] * Cross(another, one, bin.Item) / Cross(another, another, bin.Item)).Real));
            }).ToArray();

            // The published file has one filter of its own for each order, so each channel is held against its order's mean.
            Complex[] common =
            [
                .. bins.Select((_, index) => channels.Select(channel => channel.Transfer[index]).Aggregate(Complex.Add) / channels.Length),
            ];
            double spread =
                channels.Max(channel => Math.Abs(channel.Transfer.Zip(common, Complex.Divide).Average(ratio => ratio.Real) - 1));
            Figures.Record($"Beach, least coherence of order {order}", channels.Min(channel => channel.Coherence))
                .Should().BeGreaterThan(0.9);
            Figures.Record($"Beach, gain spread of order {order}", spread).Should().BeLessThan(0.1);
        }
    }

    [SharedDataFact]
    public void FourLoudspeakersAreFound()
    {
        using var recording = Open("four-speakers.wav");
        var rig = RigFile.Read(SharedData.PathOf("measured/lebedev110.json"));
        var ambix = FilterSet.Design(rig, new() { Order = 1, SampleRate = recording.SampleRate }).Encode(recording);
        foreach (var (azimuth, arrival) in new[] { (45, 67), (15, 771), (-15, 1479), (-45, 2185) })
        {
            double error = Fixtures.Intensity(ambix, arrival - 64, 256, 500, 4000).AngleTo(Vector3D.FromAngles(azimuth, 0));
            Figures.Record($"Loudspeaker at {azimuth}°, intensity error", error).Should().BeLessThan(4);
        }
    }

    [SharedDataFact]
    public void TheDirectSoundOfASofaResponseIsFound()
    {
        string path = SharedData.PathOf("measured/control-room.sofa");
        var (rig, responses) = (SofaFile.ReadRig(path), SofaFile.ReadResponses(path));
        (rig.Channels, responses.Length).Should().Be((50, 17_000L));
        var ambix = FilterSet.Design(rig, new() { Order = 1, SampleRate = responses.SampleRate }).Encode(responses);
        double error = Fixtures.Intensity(ambix, 105 - 48, 96, 500, 4000).AngleTo(Vector3D.FromAngles(36, 3));
        Figures.Record("Control room, direct sound error", error).Should().BeLessThan(8);
    }

    private static Recording Open(string name) => Recording.Open(SharedData.PathOf($"measured/{name}"));
}
