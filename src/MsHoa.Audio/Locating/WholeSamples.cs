using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Locating;

/// <summary>
/// Takes the whole samples of each sphere's delay out of the signals, however few. A short-time transform can undo only a delay that is
/// tiny against its frame.
/// </summary>
internal static class WholeSamples
{
    /// <summary>For each channel.</summary>
    public static int[] Of(RecordingRig rig, int sampleRate) => Array.ConvertAll(rig.ChannelSpheres, sphere => Of(sphere, sampleRate));

    /// <summary>The groups of a rig, with the fractions of a sample that are left as their delays.</summary>
    public static RigGroup[] Groups(RecordingRig rig, int sampleRate) => RigGroup.Of(
        new(rig.Spheres.Select(sphere =>
            sphere with { Delay = sphere.Delay - (double)Of(sphere, sampleRate) / sampleRate }), rig.SpeedOfSound));

    /// <summary>The recording that those groups hear, after checking that it fits.</summary>
    public static AudioSource Aligned(AudioSource recording, RecordingRig rig, int sampleRate) =>
        ShiftedSource.Advanced(FilterSet.Fitting(recording, rig, sampleRate), Of(rig, sampleRate));

    public static int Of(RigSphere sphere, int sampleRate) => (int)Math.Round(sphere.Delay * sampleRate);
}
