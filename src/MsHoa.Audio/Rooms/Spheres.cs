using MsHoa.Audio.Rigs;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Audio.Rooms;

/// <summary>
/// Some spheres that scatter onto each other. Every wave goes through the full model, and then through their gains and delays.
/// </summary>
internal sealed class Spheres(RecordingRig rig, int sampleRate)
    : Receiver(rig.Middle, rig.Channels, PulseSeconds(rig), sampleRate, rig.SpeedOfSound)
{
    /// <summary>Sixty decibels, which is far finer than any real room follows its model.</summary>
    private static readonly ScatteringOptions Precision = new() { Tolerance = 1e-3, SolverTolerance = 1e-3 };

    /// <summary>A lone sphere's pulse is over in these seconds. Between close ones the sound rings on for those.</summary>
    private const double AloneSeconds = 0.0025, RingingSeconds = 0.004;

    /// <summary>A pulse lasts as long as sound takes to go so many times from the middle to the farthest sphere.</summary>
    private const double Crossings = 3.5;

    /// <summary>
    /// A receiver for each group of a rig, with its channels in the rig. Far groups scatter onto each other only if coupled.
    /// </summary>
    public static (Receiver Receiver, int[] Channels)[] Of(RecordingRig rig, bool isCoupled, int sampleRate)
    {
        // Disabled capsules record as the others do.
        var whole = new RecordingRig(rig.Spheres.Select(sphere => sphere with { Disabled = [] }), rig.SpeedOfSound);
        RigGroup[] groups = isCoupled ? [new(whole, [.. Enumerable.Range(0, rig.Channels)])] : RigGroup.Of(whole);
        return Array.ConvertAll(groups, group => ((Receiver)new Spheres(group.Rig, sampleRate), group.Channels));
    }

    protected override void Hear(
        Image[] images, Vector3D[] directions, double[] hertz, Pressures keep, Workers workers, IProgress<double>? progress)
    {
        ScatteringModel ModelAt(double frequency, int threads) =>
            FrequencySweep.Model(rig.Geometry, frequency, rig.SpeedOfSound, Precision with { MaxThreads = threads });
        Demand DemandAt(double frequency) => ModelAt(frequency, threads: 1).SolveDemand;
        FrequencySweep.Run(hertz, DemandAt, workers, fraction => progress?.Report(fraction), (frequency, inner) =>
        {
            var model = ModelAt(frequency, inner.Threads);
            SoundField[] fields =
            [
                .. images.Select(image => new PointSource(model.Wavenumber, image.Position)),
                .. directions.Select(direction => new PlaneWave(model.Wavenumber, direction)),
            ];
            var pressures = new RigResponse(model).Steering(fields, inner);
            int bin = Array.IndexOf(hertz, frequency);
            for (int wave = 0; wave < fields.Length; wave++)
            {
                Scale(pressures.Column(wave), frequency, wave < images.Length ? images[wave] : null, fields[wave]);
                keep(bin, wave, pressures.Column(wave));
            }

            return bin;
        });
    }

    private static double PulseSeconds(RecordingRig rig)
    {
        double delay = rig.Spheres.Max(sphere => Math.Abs(sphere.Delay));
        double way = rig.Reach(rig.Middle) / rig.SpeedOfSound + delay;
        return Crossings * way + (rig.Spheres.Length > 1 ? RingingSeconds : AloneSeconds);
    }

    /// <summary>Brings one wave's pressures to the scale of a pulse, with what its image radiates towards each sphere.</summary>
    private void Scale(Span<Complex> pressures, double hertz, Image? image, SoundField field)
    {
        for (int sphere = 0; sphere < rig.Spheres.Length; sphere++)
        {
            var own = rig.Spheres[sphere];
            var recorder = Complex.FromPolarCoordinates(Math.Pow(10, own.GainDb / 20), 2 * Math.PI * hertz * own.Delay);
            var scale = recorder * (image is null ? 1 / field.PressureAt(Middle) : 4 * Math.PI * image.RadiationTo(own.Position, hertz));
            foreach (ref var pressure in pressures[rig.ChannelsOf(sphere)])
            {
                pressure *= scale;
            }
        }
    }
}
