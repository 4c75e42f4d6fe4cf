using System.Collections.Immutable;
using MsHoa.Geometry;

namespace MsHoa.Audio.Rigs;

/// <summary>
/// A rig as it records: spheres with their gains, delays and disabled capsules, and the speed of sound. A recording has a channel for
/// every capsule, sphere by sphere, the disabled ones included.
/// </summary>
public sealed class RecordingRig
{
    /// <summary>Delays up to this many samples go into the filters whole. Of a longer one only the fraction does.</summary>
    private const int LongestFilterDelay = 64;

    /// <summary>Creates a rig.</summary>
    /// <param name="spheres">From 1 to 2048 spheres that do not touch, with radii from 1 mm to 2 m and up to 4096 capsules in all.</param>
    /// <param name="speedOfSound">Metres a second, from 100 to 2000.</param>
    /// <exception cref="ArgumentException">A value is out of range, two spheres touch, or no capsule is enabled.</exception>
    public RecordingRig(IEnumerable<RigSphere> spheres, double speedOfSound = Wavenumber.DefaultSpeedOfSound)
    {
        ArgumentNullException.ThrowIfNull(spheres);
        (Spheres, SpeedOfSound) = ([.. spheres.Take(Rig.MaxSpheres + 1)], Require.InRange(speedOfSound, 100, 2000));
        Require.InRange(Spheres.Length, 1, Rig.MaxSpheres, nameof(spheres));
        foreach (var sphere in Spheres)
        {
            ArgumentNullException.ThrowIfNull(sphere, nameof(spheres));
            sphere.Check();
            if (sphere.Array.Surface.IsCustom)
            {
                throw Require.Invalid(
                    nameof(spheres), $"A surface with a response of its own cannot be stored, so no RecordingRig takes one.");
            }
        }

        Offsets = Stacking.Offsets(Spheres.Select(sphere => sphere.Array.CapsuleCount));
        if (Channels > Limits.MostChannels)
        {
            throw Require.Invalid(nameof(spheres), $"The spheres have {Channels} capsules, and the limit is {Limits.MostChannels}.");
        }

        ChannelSpheres = [.. Spheres.SelectMany(sphere => Enumerable.Repeat(sphere, sphere.Array.CapsuleCount))];
        EnabledChannels = [.. Enumerable.Range(0, Spheres.Length).SelectMany(EnabledChannelsOf)];
        if (EnabledChannels.Length == 0)
        {
            throw Require.Invalid(nameof(spheres), $"The spheres have no capsule that is enabled.");
        }

        Geometry = new(Spheres.Select(sphere => sphere.Placed));
        EnabledGeometry = new(Spheres.Zip(Geometry.Arrays, (sphere, placed) =>
            placed.WithCapsules(Enabled(sphere).Select(capsule => placed.Directions[capsule]))));
        ArrayCentres = Array.ConvertAll(EnabledSpheres, sphere => Spheres[sphere].Position);
    }

    /// <summary>Creates a rig with no gains, delays or disabled capsules.</summary>
    /// <param name="rig">The spheres.</param>
    /// <param name="speedOfSound">Metres a second, from 100 to 2000.</param>
    /// <exception cref="ArgumentException">A value is out of range, or the rig has no capsules.</exception>
    public RecordingRig(Rig rig, double speedOfSound = Wavenumber.DefaultSpeedOfSound)
        : this((rig ?? throw new ArgumentNullException(nameof(rig))).Arrays.Select(array => new RigSphere(array)), speedOfSound)
    {
    }

    /// <summary>The names that <see cref="Preset"/> knows.</summary>
    public static ImmutableArray<string> PresetNames { get; } = ["em32", "em64", "zm1", "tetra", "square4", "linear6", "cartesian9"];

    /// <summary>The spheres, in channel order.</summary>
    public ImmutableArray<RigSphere> Spheres { get; }

    /// <summary>Metres a second.</summary>
    public double SpeedOfSound { get; }

    /// <summary>The spheres in place, with all their capsules.</summary>
    public Rig Geometry { get; }

    /// <summary>The number of channels in a recording.</summary>
    public int Channels => Offsets[^1];

    /// <summary>The first channel of each sphere, followed by the number of channels.</summary>
    internal int[] Offsets { get; }

    /// <summary>The sphere of each channel.</summary>
    internal RigSphere[] ChannelSpheres { get; }

    /// <summary>The spheres in place, with their enabled capsules only.</summary>
    internal Rig EnabledGeometry { get; }

    /// <summary>The channel of each capsule of <see cref="EnabledGeometry"/>.</summary>
    internal int[] EnabledChannels { get; }

    /// <summary>The indices of the spheres that have an enabled capsule.</summary>
    internal int[] EnabledSpheres => [.. EnabledChannels.Select(SphereOf).Distinct()];

    /// <summary>The centres of those spheres.</summary>
    internal Vector3D[] ArrayCentres { get; }

    /// <summary>Their mean.</summary>
    internal Vector3D Middle => ArrayCentres.Aggregate((sum, centre) => sum + centre) / ArrayCentres.Length;

    /// <summary>The longest line between two points of the rig, in metres.</summary>
    internal double Extent => Spheres.Max(sphere => Reach(sphere.Position) + sphere.Array.Radius);

    /// <summary>One array at the origin; four em32 on a 10 cm square; or one of the two published set-ups.</summary>
    /// <param name="name">One of <see cref="PresetNames"/>, in any letter case.</param>
    /// <exception cref="ArgumentException">There is no such preset.</exception>
    public static RecordingRig Preset(string name) => new(name?.ToLowerInvariant() switch
    {
        "em32" => new Rig(SphericalArray.Em32()),
        "em64" => new Rig(SphericalArray.Em64()),
        "zm1" => new Rig(SphericalArray.Zm1()),
        "tetra" => new Rig(SphericalArray.Tetrahedral()),
        "square4" => new Rig(from x in Sides from y in Sides select SphericalArray.Em32().At(new Vector3D(x, y, 0) * 0.05)),
        "linear6" => MsHoa.Evaluation.PublishedExperiment.Linear6.Rig,
        "cartesian9" => MsHoa.Evaluation.PublishedExperiment.Cartesian9.Rig,
        _ => throw Require.Invalid(nameof(name), $"name must be one of {string.Join(", ", PresetNames)}, but is '{name}'."),
    });

    /// <summary>
    /// For each channel, the whole samples of its sphere's delay that filters do not make up for: that channel must be read this much
    /// earlier. It is 0 for delays of up to 64 samples. The calls that take an audio source do this themselves.
    /// </summary>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000.</param>
    /// <exception cref="ArgumentException">The rate is out of range.</exception>
    public int[] WholeDelays(int sampleRate)
    {
        Limits.Rate(sampleRate, nameof(sampleRate));
        return Array.ConvertAll(ChannelSpheres, sphere => WholeDelay(sphere, sampleRate));
    }

    /// <summary>The samples of a sphere's delay that go into its filters.</summary>
    internal static double FilterDelay(RigSphere sphere, int sampleRate) => sphere.Delay * sampleRate - WholeDelay(sphere, sampleRate);

    /// <summary>The distance from a point to the farthest part of the rig, in metres.</summary>
    internal double Reach(Vector3D point) => Geometry.Reach(point);

    /// <summary>The first of <see cref="ArrayCentres"/> that is nearest to a point. It does not allocate.</summary>
    internal Vector3D NearestArray(Vector3D point)
    {
        var nearest = ArrayCentres[0];
        foreach (var centre in ArrayCentres)
        {
            nearest = (centre - point).Length < (nearest - point).Length ? centre : nearest;
        }

        return nearest;
    }

    /// <summary>The index of the sphere that a channel belongs to.</summary>
    internal int SphereOf(int channel) => Offsets.PartOf(channel);

    internal Range ChannelsOf(int sphere) => Offsets[sphere]..Offsets[sphere + 1];

    internal int[] EnabledChannelsOf(int sphere) => [.. Enabled(Spheres[sphere]).Select(capsule => Offsets[sphere] + capsule)];

    private static int[] Sides => [-1, 1];

    private static int WholeDelay(RigSphere sphere, int sampleRate) =>
        Math.Abs(sphere.Delay * sampleRate) > LongestFilterDelay ? (int)Math.Round(sphere.Delay * sampleRate) : 0;

    private static IEnumerable<int> Enabled(RigSphere sphere) => Enumerable.Range(0, sphere.Array.CapsuleCount).Except(sphere.Disabled);
}
