using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Streaming;
using static MsHoa.Audio.Separating.LaneAlgebra;

namespace MsHoa.Audio.Separating;

/// <summary>
/// All that one group gives to the estimate of a tile, and what it gets back. Each has an entry for every source that sounds.
/// </summary>
internal sealed class GroupTile(int seats, int probes)
{
    /// <summary>O = Aᴴ C⁻¹ A.</summary>
    public Lanes[] Overlaps { get; set; } = new Lanes[seats * seats];

    /// <summary>b = Aᴴ C⁻¹ p.</summary>
    public Lanes[] Beams { get; } = new Lanes[seats];

    /// <summary>What the probes hear of each source, probe by probe.</summary>
    public Lanes[] OnProbes { get; set; } = new Lanes[probes * seats];

    /// <summary>What the probes hear now.</summary>
    public Lanes[] Probes { get; } = new Lanes[probes];

    /// <summary>c as it would be from the distances alone.</summary>
    public Lanes[] Ways { get; } = new Lanes[seats];

    /// <summary>c: a source here is expected to be this times its stem.</summary>
    public Lanes[] Transfers { get; } = new Lanes[seats];

    /// <summary>ε: the power by which it strays from that, as a part of the stem's.</summary>
    public Vector<float>[] Doubts { get; } = new Vector<float>[seats];

    /// <summary>z: the estimate of each source at this group.</summary>
    public Lanes[] Sources { get; } = new Lanes[seats];

    /// <summary>K = (O + d / ελ)⁻¹.</summary>
    public Lanes[] Spread { get; } = new Lanes[seats * seats];

    /// <summary>b − O z for one source: what its beam hears besides the estimates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Unexplained(int source, int count) => Beams[source] - Dot(Overlaps.Row(source, count), Sources);
}

/// <summary>What is assumed of a stem's power.</summary>
/// <param name="Memory">The part that is carried over from the frame before.</param>
/// <param name="Dryness">The factor by which its beams hold less of the room than the rest would have them hold.</param>
internal readonly record struct Habit(float Memory, float Dryness);

/// <summary>
/// The one Wiener estimate over all groups, for a tile of bins. A stem s has the power λ. Each group hears it as z = c s, give or take a
/// power ελ, in a diffuse field of power d. So a group that is known to be in step adds coherently, and one that is not finds the source
/// for itself. The powers and the signals are estimated from each other in turn. It never allocates.
/// </summary>
internal sealed class WienerEstimate(int groups, int seats, int probes)
{
    /// <summary>
    /// No model is right to more than this part of the whole power, and no source is taken to be fainter against the rest.
    /// </summary>
    private const float LeastPart = 1e-4f;

    /// <summary>Keeps digital silence finite.</summary>
    private const float Silence = 1e-24f;

    /// <summary>The rest keeps at least this part of the dimensions, however many sources take their share.</summary>
    private const float LeastFreedom = 0.2f;

    /// <summary>The part that is added to the overlaps' diagonal in the linear estimate, where close sources make it ill posed.</summary>
    private const float Loading = 0.02f;

    private readonly Lanes[] joint = new Lanes[seats * seats], sums = new Lanes[seats], row = new Lanes[seats];
    private readonly Vector<float>[] ratios = new Vector<float>[seats], powers = new Vector<float>[seats];

    public GroupTile[] Groups { get; } = [.. Enumerable.Range(0, groups).Select(_ => new GroupTile(seats, probes))];

    /// <summary>The sources that sound.</summary>
    public int Count { get; set; }

    /// <summary>s.</summary>
    public Lanes[] Stems { get; } = new Lanes[seats];

    /// <summary>The power of each stem's error, over d.</summary>
    public Vector<float>[] Errors { get; } = new Vector<float>[seats];

    /// <summary>d.</summary>
    public Vector<float> Diffuse { get; private set; }

    /// <summary>The stems by least squares, which does not depend on the signals' powers, with their errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLinear()
    {
        Array.Clear(joint);
        Array.Clear(sums);
        foreach (var group in Groups)
        {
            for (int source = 0; source < Count; source++)
            {
                Join(source, group, group.Overlaps.Row(source, Count), group.Beams[source]);
            }
        }

        for (int source = 0; source < Count; source++)
        {
            ratios[source] = Loading * Vector.Abs(joint[source * Count + source].Real) + new Vector<float>(LeastPart);
        }

        SolveJoint();
    }

    /// <summary>Estimates the stems, and each group's sources.</summary>
    /// <param name="earlier">The stems' powers in the frame before, which are replaced by the present ones.</param>
    /// <param name="habits">For each stem.</param>
    /// <param name="diffuse">As <see cref="GroupModel.Diffuse"/> has it, summed over the groups.</param>
    /// <param name="rounds">How often the signals and the powers are estimated.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<Vector<float>> earlier, ReadOnlySpan<Habit> habits, Lanes diffuse, int rounds)
    {
        var probePower = Vector.Abs(diffuse.Real) + new Vector<float>(LeastPart);
        Array.ForEach(Groups, static group => Array.Clear(group.Sources));
        Diffuse = Residual() / probePower + new Vector<float>(Silence);
        var least = LeastPart * Diffuse;
        for (int source = 0; source < Count; source++)
        {
            powers[source] = Vector.Lerp(BeamPower(source), earlier[source], new(habits[source].Memory));
        }

        for (int round = 0; round < rounds; round++)
        {
            for (int source = 0; source < Count; source++)
            {
                var power = Vector.ClampNative(habits[source].Dryness * powers[source], LeastPart * Diffuse, Diffuse / LeastPart);
                ratios[source] = Diffuse / power;
            }

            var taken = Estimate();
            for (int source = 0; source < Count; source++)
            {
                var expected = Stems[source].Power + Diffuse * Errors[source] / habits[source].Dryness;
                powers[source] = Vector.Lerp(expected, earlier[source], new(habits[source].Memory));
            }

            // What the sources take of the dimensions is missing from the residual.
            var rank = Vector.Abs(diffuse.Imaginary) + new Vector<float>(LeastPart);
            var freedom = Vector.MaxNative(Vector<float>.One - taken / rank, new(LeastFreedom));
            Diffuse = Residual() / (probePower * freedom) + least;
        }

        powers.AsSpan(0, Count).CopyTo(earlier);
    }

    /// <summary>One round with the present powers. Returns the dimensions that the stems take up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<float> Estimate()
    {
        Array.Clear(joint);
        Array.Clear(sums);
        Span<Vector<float>> slack = stackalloc Vector<float>[Count];
        foreach (var group in Groups)
        {
            // What a group may stray by weakens its overlaps and its beams alike, by (d / ελ) K.
            for (int source = 0; source < Count; source++)
            {
                slack[source] = ratios[source] / group.Doubts[source];
            }

            group.Overlaps.AsSpan(0, Count * Count).CopyTo(group.Spread);
            Invert(group.Spread, slack);
            for (int source = 0; source < Count; source++)
            {
                var spread = group.Spread.Row(source, Count);
                Array.Clear(row);
                for (int other = 0; other < Count; other++)
                {
                    AddScaled(spread[other] * slack[source], group.Overlaps.Row(other, Count), row);
                }

                Join(source, group, row.AsSpan(0, Count), Dot(spread, group.Beams) * slack[source]);
            }
        }

        SolveJoint();
        foreach (var group in Groups)
        {
            ShareOut(group);
        }

        var taken = Vector<float>.Zero;
        for (int source = 0; source < Count; source++)
        {
            taken += Vector<float>.One - Errors[source] * ratios[source];
        }

        return taken;
    }

    /// <summary>Adds one group's equation for a source to the joint one, in terms of the stems.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Join(int source, GroupTile group, ReadOnlySpan<Lanes> overlaps, Lanes beam)
    {
        var back = group.Transfers[source].Conjugate;
        sums[source] = sums[source].Plus(back, beam);
        var own = joint.Row(source, Count);
        for (int other = 0; other < own.Length; other++)
        {
            own[other] = own[other].Plus(back, overlaps[other] * group.Transfers[other]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveJoint()
    {
        Invert(joint, ratios.AsSpan(0, Count));
        for (int source = 0; source < Count; source++)
        {
            (Stems[source], Errors[source]) = (Dot(joint.Row(source, Count), sums), Vector.Abs(joint[source * Count + source].Real));
        }
    }

    /// <summary>z = c s + K (b − O c s).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShareOut(GroupTile group)
    {
        for (int source = 0; source < Count; source++)
        {
            group.Sources[source] = group.Transfers[source] * Stems[source];
        }

        for (int source = 0; source < Count; source++)
        {
            row[source] = group.Unexplained(source, Count);
        }

        for (int source = 0; source < Count; source++)
        {
            group.Sources[source] += Dot(group.Spread.Row(source, Count), row);
        }
    }

    /// <summary>The power of a stem if it were alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<float> BeamPower(int source)
    {
        var (beam, overlap) = (default(Lanes), new Vector<float>(LeastPart));
        foreach (var group in Groups)
        {
            beam = beam.Plus(group.Transfers[source].Conjugate, group.Beams[source]);
            overlap += group.Transfers[source].Power * Vector.Abs(group.Overlaps[source * Count + source].Real);
        }

        return (beam * (Vector<float>.One / overlap)).Power;
    }

    /// <summary>The power that the groups' sources leave in all the probes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<float> Residual()
    {
        var power = Vector<float>.Zero;
        foreach (var group in Groups)
        {
            for (int probe = 0; probe < group.Probes.Length; probe++)
            {
                power += (group.Probes[probe] - Dot(group.OnProbes.Row(probe, Count), group.Sources)).Power;
            }
        }

        return power;
    }
}
