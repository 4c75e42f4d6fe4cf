using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Checking;

/// <summary>Each sphere as if it were alone, at the origin and facing the front. So nothing is assumed that a check is to test.</summary>
internal static class LoneSpheres
{
    /// <summary>A group for each of some spheres. Those that are alike share one rig, and so need one model.</summary>
    public static RigGroup[] Of(RecordingRig rig, int[] spheres)
    {
        List<RecordingRig> kinds = [];
        RigGroup Alone(int sphere)
        {
            var own = rig.Spheres[sphere];
            if (kinds.Find(kind => AreAlike(kind.Spheres[0], own)) is not { } alone)
            {
                kinds.Add(alone = new([new RigSphere(own.Array) { Position = Vector3D.Zero, Disabled = own.Disabled }], rig.SpeedOfSound));
            }

            return new(alone, [.. Enumerable.Range(rig.Offsets[sphere], own.Array.CapsuleCount)]);
        }

        return Array.ConvertAll(spheres, Alone);
    }

    private static bool AreAlike(RigSphere one, RigSphere other) =>
        (one.Array.Radius, one.Array.Surface, one.Array.Pattern) == (other.Array.Radius, other.Array.Surface, other.Array.Pattern)
        && one.Array.Directions.SequenceEqual(other.Array.Directions)
        && one.Disabled.Order().SequenceEqual(other.Disabled.Order());
}
