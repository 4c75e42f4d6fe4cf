using MathNet.Numerics;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Rooms;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Rooms;

public class RoomResponsesTests
{
    private const int Rate = 16_000;

    /// <summary>A sample is a whole 2 cm of path.</summary>
    private const double Speed = 320;

    private static readonly RecordingRig Omni = new([new RigSphere(new SphericalArray(0.001, [Vector3D.UnitX]))], Speed);

    [Fact]
    public void TheDirectSoundAndTheFloorComeWhenAndAsTheyShould()
    {
        // The source is 3 m away and its image in the floor 5 m. The other walls are far.
        var room = new Room(new(-20, -20, -2), new(20, 20, 20), reverberation: 3);
        var heard = new RoomResponses(Omni, room, [new(new(3, 0, 0))], Rate).AtListener(default, order: 1)[0];
        Complex At(int channel, int frame) => Signals.At(heard.Channel(channel).AsSpan(frame - 40, 80), 3000.0 / Rate, origin: 40);
        double wall = Math.Exp(-0.161 * 40 * 40 * 22 / (2 * (40 * 40 + 2 * 40 * 22)) / 3 / 2);
        new[] { At(0, 150), At(3, 150), At(0, 250), At(3, 250), At(2, 250) }
            .ShouldMatch([1 / 3.0, 1 / 3.0, wall / 5, 0.6 * wall / 5, -0.8 * wall / 5], 0.02);
    }

    [Fact]
    public void ItDiesAwayInTheTimeThatWasAskedFor() => Checks.ForSeeds(6, random =>
    {
        var corner = new Vector3D(random.Between(1.5, 12), random.Between(1.5, 6), random.Between(1.3, 4));
        double asked = random.LogBetween(0.3, 2.5);
        float[] response = new RoomResponses(Omni, new(-corner, corner, asked), [new(new(1, 0.7, 0.2))], Rate).AtCapsules()[0].Channel(0);

        // Schroeder's integral, from 5 to 35 dB down.
        double whole = Signals.Energy(response), left = whole;
        var decay =
            response.Select((sample, frame) => (Time: (double)frame / Rate, Db: Signals.Decibels((left -= sample * sample) / whole)))
            .Where(point => point.Db is < -5 and > -35).ToArray();
        double measured = -60 / Fit.Line([.. decay.Select(point => point.Time)], [.. decay.Select(point => point.Db)]).B;
        Figures.Record("Reverberation time over that asked for", measured / asked).Should().BeInRange(0.85, 1.15);
    });

    [Fact]
    public void TheReverberationHasTheLevelOfEyringsFormula()
    {
        var room = new Room(new(-4, -3, -1.4), new(5, 4, 2.6), reverberation: 1.5);
        float[] response = new RoomResponses(new(Omni.Spheres), room, [new(new(1, 0.7, 0.2))], Rate).AtCapsules()[0].Channel(0);
        double decay = 6 * Math.Log(10) / 1.5, from = 0.1, expected = 4 * Math.PI * 343 / (9 * 7 * 4) * Math.Exp(-decay * from) / decay;
        Signals.Decibels(Signals.Energy(response[(int)(from * Rate)..]) / expected).Should().BeApproximately(0, 1);
    }

    [Fact]
    public void WithNoWallsItIsWhatTheSimulatorOfOneSourceGives()
    {
        var rig = new RecordingRig(
            Fixtures.TwoEm32.Spheres.Select((own, index) => own with { GainDb = -3 * index, Delay = 2e-4 * index }), Speed);
        var source = new Vector3D(1.2, 1.6, 0);
        var ours = new RoomResponses(rig, room: null, [new(source)], Rate).AtCapsules()[0];

        // That one reckons from the origin, which the sound reaches after 2 m.
        float[] impulse = new float[512];
        impulse[100] = 0.5f;
        var theirs = new RigSimulator(rig, SimulatedSource.Point(source), Rate).Record(new AudioBuffer(impulse, 1, Rate));
        static Complex[] Band(AudioBuffer audio) =>
            [.. Enumerable.Range(0, 64).SelectMany(channel => Signals.Spectrum(audio.Channel(channel), 2048)[128..850])];
        Band(ours).ShouldMatch(Band(theirs), 0.02);
    }

    [Fact]
    public void ASourceThatFacesAwayIsDuller()
    {
        var heard = new RoomResponses(
            Omni, null, [new(new(2, 0, 0)) { Facing = -Vector3D.UnitX }, new(new(2, 0, 0)) { Facing = Vector3D.UnitX }], Rate)
            .AtCapsules();
        (Signals.At(heard[1].Channel(0), 3000.0 / Rate) / Signals.At(heard[0].Channel(0), 3000.0 / Rate)).Magnitude
            .Should().BeApproximately(0.55, 0.01);
    }

    [Fact]
    public void WhatIsOutOfPlaceIsNamed()
    {
        var room = new Room(new(-2, -2, -1), new(2, 2, 2), 0.4);
        static void Refused(Func<object> make, string words) => Assert.Throws<ArgumentException>(make).Message.Should().Contain(words);
        Refused(() => new RoomResponses(Omni, room, [new(new(1, 0, 0)), new(new(3, 0, 0))]), "Source 2, at (3, 0, 0), is outside the room");
        Refused(() => new RoomResponses(Omni, room, [new(new(0.01, 0, 0))]), "inside sphere 1");
        Refused(() => new RoomResponses(Omni, room, [new(new(1, 0, 0))]).AtListener(new(1, 0, 0), 1), "within 5 cm of source 1");
        Refused(() => new Room(default, new(2, 2, 0), 1), "at least 1 m");
    }
}
