using MsHoa.Audio.Checking;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Tests.Sources;
using MsHoa.Geometry;
using static MsHoa.Audio.Tests.Checking.Location;

namespace MsHoa.Audio.Tests.Checking;

public class TakeCheckTests
{
    [Fact]
    public void ACleanTakeIsLeftAlone()
    {
        ShouldBeClean(Trio, Clean);
        ShouldBeClean(Stage.Rig("close"), Stage.TakeInRoom("close"));
        ShouldBeClean(Trio, new AudioBuffer(new float[Trio.Channels * 100], Trio.Channels, Rate));
    }

    [SharedDataFact]
    public void SoAreRealRecordings()
    {
        ShouldBeClean(RecordingRig.Preset("em32"), Recording.ReadFile(SharedData.PathOf("measured/beach-em32.wav")));
        ShouldBeClean(SofaFile.ReadRig(SharedData.PathOf("measured/control-room.sofa")),
            SofaFile.ReadResponses(SharedData.PathOf("measured/control-room.sofa")));
        ShouldBeClean(RigFile.Read(SharedData.PathOf("measured/lebedev110.json")),
            Recording.ReadFile(SharedData.PathOf("measured/four-speakers.wav")));
    }

    [Theory]
    [InlineData(5, 0, 0, TakeFault.DeadCapsule)]
    [InlineData(40, 0, 0.01, TakeFault.DeadCapsule)]
    [InlineData(95, 1, 2, TakeFault.MismatchedCapsule)]
    [InlineData(64, 3, 0, TakeFault.MismatchedCapsule)]
    public void ABadCapsuleIsLeftOut(int bad, float gain, double hiss, TakeFault kind)
    {
        float[] noise = new Random(1).Noise(Length, hiss * Math.Sqrt(Signals.Energy(Clean.Channel(bad)) / Length));
        var take =
            Take((channel, signal) => channel == bad ? [.. Cut(signal).Zip(noise, (sound, own) => gain * sound + own)] : Cut(signal));
        var check = TakeCheck.Run(Trio, take);
        check.Findings.Select(own => (own.Kind, own.Sphere, own.Capsule)).Should().Equal((kind, bad / Capsules, bad % Capsules));
        check.MendedRig.Spheres[bad / Capsules].Disabled.Should().Equal(bad % Capsules);
        ShouldBeClean(check.Rig, take);
    }

    [Fact]
    public void AnInvertedOneIsTurnedBack()
    {
        var check = TakeCheck.Run(Trio, Take((channel, signal) => [.. Cut(signal).Select(sample => channel == 50 ? -sample : sample)]));
        check.Findings.Should().ContainSingle().Which.Kind.Should().Be(TakeFault.InvertedCapsule);
        check.MendedRecording.All().SequenceEqual(Clean.All()).Should().BeTrue();
    }

    [Theory]
    [InlineData(0, -6)]
    [InlineData(2, 10)]
    public void AGainIsLevelled(int sphere, double decibels)
    {
        var take = TakeWith(sphere, signal => [.. Cut(signal).Select(sample => sample * (float)Math.Pow(10, decibels / 20))]);
        var check = TakeCheck.Run(Trio, take);
        check.Findings.Should().ContainSingle().Which.Kind.Should().Be(TakeFault.Gain);
        check.MendedRig.Spheres[sphere].GainDb.Should().BeApproximately(decibels, 1);
    }

    [Theory]
    [InlineData(1, 8, 0, 0)]
    [InlineData(0, -100, 0, 0)]
    [InlineData(2, 0, 0, 180)]
    [InlineData(2, 0, 15, 0)]
    public void AnAimIsFitted(int sphere, double yaw, double pitch, double roll)
    {
        var wrong = RigWith(sphere, own => own with { Orientation = own.Orientation * Orientation.FromYawPitchRoll(yaw, pitch, roll) });
        var check = TakeCheck.Run(wrong, Clean);
        check.Findings.Select(own => (own.Kind, own.Sphere)).Should().Equal((TakeFault.Aim, sphere));
        check.Rig.Spheres.Zip(Trio.Spheres, (found, right) => (found.Orientation * right.Orientation.Inverse).Angle).Max()
            .Should().BeLessThan(2.5);
    }

    [Fact]
    public void APlaceIsFitted()
    {
        var check = TakeCheck.Run(RigWith(1, own => own with { Position = own.Position + new Vector3D(0.15, -0.2, 0) }), Clean);
        check.Findings.Select(own => (own.Kind, own.Sphere)).Should().Equal((TakeFault.Position, 1));
        (check.Rig.Spheres[1].Position - Trio.Spheres[1].Position).Length.Should().BeLessThan(0.05);
    }

    [Fact]
    public void WithOneSourceNothingWanders() =>
        ShouldBeClean(Trio, new Room(Trio) { Wall = Stage.Wall, Noise = 0.003 }.Record(Stage.Talkers[..1]));

    [Fact]
    public void WhatEitherFileMayCauseIsOnlyNamed()
    {
        static void ShouldWarn(RecordingRig rig, AudioSource take, TakeFault kind, string words)
        {
            var check = TakeCheck.Run(rig, take);
            check.Findings.Should().ContainSingle().Which.Should().Match<TakeFinding>(own => own.Kind == kind && !own.IsMended);
            check.Findings[0].Message.Should().Contain(words);
            check.MendedRig.Should().BeSameAs(rig);
        }

        static AudioSource Reordered(Func<int, int> from) =>
            new ShiftedSource(Clean, [.. Enumerable.Range(0, Trio.Channels).Select(channel => (from(channel), 0))]);
        static RecordingRig Placed(Func<Vector3D, Vector3D> place) =>
            new(Trio.Spheres.Select(own => own with { Position = place(own.Position) }));
        ShouldWarn(Trio, Reordered(channel =>
            channel < 32 ? channel : channel < 64 ? channel + 32 : channel - 32), TakeFault.FileOrder, "1, 3, 2");
        ShouldWarn(
            Trio, Reordered(channel => channel < 32 ? (channel + 1) % 32 : channel), TakeFault.ChannelOrder, "--channels 32,1-31,33-96");
        ShouldWarn(Placed(own => own / 0.0254), Clean, TakeFault.Units, "inches");
        ShouldWarn(Placed(own => new(own.X, own.Z, own.Y)), Clean, TakeFault.Axes, "y up");
    }

    [Fact]
    public void APathInOtherUnitsOrAxesIsNamed()
    {
        static TakeFinding Of(Func<Vector3D, Vector3D> place) => TakeCheck.OfPath(
            new ListenerPath((0, new(place(new(-0.6, 0.5, 0)))), (3, new(place(new(0.6, -0.7, 0))))),
            Trio.Spheres.Select(own => own.Position).Concat(Stage.Places));
        Of(own => own).Should().BeNull();
        Of(own => 100 * own).Message.Should().Contain("centimetres");
        Of(own => new(-own.Y, own.Z + 1.6, own.X)).Kind.Should().Be(TakeFault.Axes);
    }

    [Fact]
    public void FaultsTogetherCostLittlePurity()
    {
        var take = Take((channel, signal) => (channel / Capsules) switch
        {
            0 => [.. Cut(signal).Select(sample => channel == 7 ? 0 : sample)],
            1 => Drifted(Cut(signal, 7000), 80),
            _ => [.. Cut(signal, 3000).Select(sample => sample / 2)],
        });
        var wrong = RigWith(0, own => own with { Orientation = Orientation.FromYawPitchRoll(8) * own.Orientation });
        using var folder = new TemporaryFolder();
        using Scene mended = SceneCapture.Run(wrong, take, folder["mended"]), clean = SceneCapture.Run(Trio, Clean, folder["clean"]);
        mended.Findings.Select(own => own.Kind)
            .Should().Contain([TakeFault.Start, TakeFault.Drift, TakeFault.DeadCapsule, TakeFault.Gain, TakeFault.Aim]);
        foreach (var (index, place) in Stage.Places.Index())
        {
            double Purity(Scene scene)
            {
                var nearest = scene.Sources.Should().ContainSingle(own => (own.Source.Position - place).Length < 0.15).Subject;
                return Scores.Purity(nearest.Stem.All()[..(4 * Rate)], Cut(Room.Talk(10 + index, 7))[..(4 * Rate)]);
            }

            Purity(mended).Should().BeGreaterThan(Purity(clean) - 1.5);
        }
    }

    [Fact]
    public void WhileOneGroupIsSilentTheOthersCarryOn()
    {
        var take = TakeWith(0, signal => [.. Cut(signal).Select((sample, frame) => frame < 2 * Rate ? 0 : sample)]);
        double Level(AudioSource recording) => Signals.Decibels(Signals.Energy(
            Stage.FiltersOf("wide").Encode(recording, Stage.Given, Stage.At(new(0.7, 0.4, 0))).Channel(0)[(Rate / 4)..(7 * Rate / 4)]));
        Level(take).Should().BeApproximately(Level(Clean), 2);
    }

    private static void ShouldBeClean(RecordingRig rig, AudioSource take)
    {
        var check = TakeCheck.Run(rig, take);
        check.Findings.Should().BeEmpty();
        check.MendedRecording.Should().BeSameAs(take);
        check.MendedRig.Should().BeSameAs(rig);
    }
}
