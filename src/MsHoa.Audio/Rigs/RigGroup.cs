namespace MsHoa.Audio.Rigs;

/// <summary>
/// Spheres that stand close enough to share a mount and a clock, and so to be modelled together. Between groups, a tape measure and
/// separate recorders leave a delay that only the sound can tell.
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

    /// <summary>
    /// The centre of the array nearest to the middle, in metres. No source can be there, so sources are reckoned from it.
    /// </summary>
    public Vector3D Origin { get; } = Rig.NearestArray(Rig.Middle);

    /// <summary>Whether it has several arrays, and so hears more than the place of one.</summary>
    public bool IsClose => Rig.ArrayCentres.Length > 1;

    /// <summary>Copies its own channels out of some frames of the whole rig.</summary>
    public void Select(ReadOnlySpan<float> whole, int frames, Span<float> own)
    {
        for (int sphere = 0; sphere < Rig.Spheres.Length; sphere++)
        {
            int first = Rig.Offsets[sphere], count = Rig.Offsets[sphere + 1] - first;
            if (count > 0)
            {
                Streaming.Frames.CopyChannels(whole[Channels[first]..], whole.Length / frames, own[first..], Rig.Channels, count, frames);
            }
        }
    }
}
