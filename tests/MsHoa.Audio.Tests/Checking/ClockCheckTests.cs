using MsHoa.Audio.Checking;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Tests.Sources;
using MsHoa.Geometry;
using static MsHoa.Audio.Tests.Checking.Location;

namespace MsHoa.Audio.Tests.Checking;

public class ClockCheckTests
{
    [Theory]
    [InlineData(1, 11_111)]
    [InlineData(2, -5000)]
    [InlineData(1, 24)]
    public void AStartIsFoundToASample(int sphere, int early)
    {
        var check = TakeCheck.Run(Trio, TakeWith(sphere, signal => Cut(signal, early)));
        (Only(check, TakeFault.Start, sphere).Amount * Rate).Should().BeApproximately(early, 1);
        (check.Rig.Spheres[sphere].Delay * Rate).Should().BeApproximately(early, 1);
        ShouldBeInStep(check, sphere, 1);
    }

    [Fact]
    public void AStartThatTheRigStatesIsNoFault() =>
        TakeCheck.Run(RigWith(1, own => own with { Delay = 0.5 }), TakeWith(1, signal => Cut(signal, Rate / 2))).Findings
            .Should().NotContain(finding => finding.Kind != TakeFault.Silence);

    [Theory]
    [InlineData(1, 100)]
    [InlineData(2, -40)]
    public void ADriftIsResampled(int sphere, double ppm)
    {
        var check = TakeCheck.Run(Trio, TakeWith(sphere, signal => Drifted(Cut(signal), ppm)));
        Only(check, TakeFault.Drift, sphere).Amount.Should().BeApproximately(ppm, 3);
        ShouldBeInStep(check, sphere, 0.25);
    }

    [Theory]
    [InlineData(0, 1024)]
    [InlineData(2, 4096)]
    public void ADroppedBufferIsPutBack(int sphere, int count)
    {
        var check = TakeCheck.Run(Trio, TakeWith(sphere, signal => Dropped(signal, 2 * Rate, count)));
        var finding = Only(check, TakeFault.DroppedSamples, sphere);
        finding.Amount.Should().Be(count);
        finding.Time.Should().BeApproximately(2, 0.1);
        ShouldBeInStep(check, sphere, 0.1);
    }

    [Fact]
    public void AStretchOfZerosIsNamed()
    {
        var take = TakeWith(1, signal => [.. Cut(signal).Select((sample, frame) => frame is >= Rate and < 2 * Rate ? 0 : sample)]);
        var finding = TakeCheck.Run(Trio, take).Findings.Should().ContainSingle().Subject;
        (finding.Kind, finding.Sphere).Should().Be((TakeFault.Silence, 1));
        finding.Time.Should().BeApproximately(1, 0.02);
        finding.Amount.Should().BeApproximately(1, 0.04);
    }

    [Fact]
    public void AGlanceMendsNothingAndSaysWhatToDo() =>
        TakeCheck.Glance(Trio, TakeWith(2, signal => Cut(signal, 9000))).Should().Contain(finding =>
            finding.Kind == TakeFault.Start && !finding.IsMended && finding.Message.Contains("--align sound"));

    /// <summary>Two lone capsules a metre apart, with a talker as far from one as from the other.</summary>
    [Fact]
    public void TenMinutesWithADriftAndADropStayWithinASample()
    {
        var capsule = new SphericalArray(0.01, [Vector3D.UnitZ]);
        var pair = new RecordingRig([new RigSphere(capsule), new RigSphere(capsule) { Position = Vector3D.UnitX }]);
        float[] talk = Room.Talk(1, 600), fast = Drifted(talk, 100);
        float[] Noisy(float[] signal, int seed) => [.. signal.Zip(new Random(seed).Noise(signal.Length, 0.3), (one, other) => one + other)];
        var take =
            Interleaved([Noisy(talk, 2), Noisy([.. fast[..(371 * Rate)], .. fast[(371 * Rate + 2048)..], .. new float[2048]], 3)], Rate);
        var check = TakeCheck.Align(pair, take);
        check.Findings.Single(finding => finding.Kind == TakeFault.DroppedSamples).Time.Should().BeApproximately(371 / 1.0001, 0.15);
        float[] mended = check.MendedRecording.ReadAll().Channel(1);
        Enumerable.Range(0, 30).Max(step => Math.Abs(Lag(mended, talk, (5 + 20 * step) * Rate, 3 * Rate))).Should().BeLessThan(0.5);
    }

    /// <summary>The one finding, besides the silence of a file that has ended.</summary>
    private static TakeFinding Only(TakeCheck check, TakeFault kind, int sphere)
    {
        var finding = check.Findings.Where(own => own.Kind != TakeFault.Silence).Should().ContainSingle().Subject;
        (finding.Kind, finding.Sphere, finding.IsMended).Should().Be((kind, sphere, true));
        return finding;
    }

    private static void ShouldBeInStep(TakeCheck check, int sphere, double frames)
    {
        float[] mended = check.MendedRecording.ReadAll().Channel(sphere * Capsules), clean = Clean.Channel(sphere * Capsules);
        Lag(mended, clean, Rate / 2, Rate).Should().BeApproximately(0, frames);
        Lag(mended, clean, 3 * Rate, Rate).Should().BeApproximately(0, frames);
    }
}
