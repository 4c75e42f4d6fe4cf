namespace MsHoa.Audio.Rigs;

/// <summary>
/// Spheres that stand close enough to share a mount and a clock, and so to act as one array. Between groups, a tape measure and separate
/// recorders leave the phase unknown.
/// </summary>
/// <param name="Rig">Those spheres alone, with the obstacles among them.</param>
/// <param name="Channels">For each of their channels, which it is in the whole rig.</param>
internal sealed record RigGroup(RecordingRig Rig, int[] Channels)
{
    /// <summary>Metres between centres. It holds the published set-ups together, and parts arrays on stands of their own.</summary>
    private const double CoherentDistance = 0.35;

    /// <summary>The mean of the centres of its arrays.</summary>
    public Vector3D Middle { get; } = Rig.Middle;

    /// <summary>Metres from there to its farthest capsule.</summary>
    public double Radius =>
        Rig.EnabledSpheres.Max(sphere => (Rig.Spheres[sphere].Position - Middle).Length + Rig.Spheres[sphere].Array.Radius);

    /// <summary>The groups that have an enabled capsule, in the order of their first spheres.</summary>
    public static RigGroup[] Of(RecordingRig rig)
    {
        List<RigGroup> groups = [];
        HashSet<int> free = [.. Enumerable.Range(0, rig.Spheres.Length)];
        foreach (int first in rig.EnabledSpheres.Where(free.Remove))
        {
            List<int> members = [first];
            for (int known = 0; known < members.Count; known++)
            {
                var centre = rig.Spheres[members[known]].Position;
                int[] near = [.. free.Where(other => (rig.Spheres[other].Position - centre).Length < CoherentDistance)];
                members.AddRange(near.Where(free.Remove));
            }

            members.Sort();
            int[] channels =
                [.. members.SelectMany(sphere => Enumerable.Range(rig.Offsets[sphere], rig.Spheres[sphere].Array.CapsuleCount))];
            groups.Add(new(new(members.Select(sphere => rig.Spheres[sphere]), rig.SpeedOfSound), channels));
        }

        return [.. groups];
    }

    /// <summary>Metres from a point to the nearest centre of its arrays.</summary>
    public double DistanceTo(Vector3D point) => (Rig.NearestArray(point) - point).Length;
}
