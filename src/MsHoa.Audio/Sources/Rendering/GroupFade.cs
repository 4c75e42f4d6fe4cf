using System.Numerics.Tensors;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Sources;

/// <summary>One group's part in what a listener hears.</summary>
/// <param name="Rest">The gain of its rest.</param>
/// <param name="Sources">The part of the sources that it renders.</param>
internal readonly record struct GroupMix(double Rest, double Sources);

/// <summary>
/// Shares a listener's sound out between the two nearest groups. Their rests are unrelated, so those are mixed by position at constant
/// power. Their sources are the same but for an unknown delay, and would comb, so those come from one alone. It never allocates.
/// </summary>
internal sealed class GroupFade
{
    /// <summary>A group is silent when it is this many metres farther than the nearest.</summary>
    private const double Width = 0.2;

    /// <summary>A group gives up its part when another is this many metres nearer, so that their border does not flutter.</summary>
    private const double Loyalty = 0.1;

    /// <summary>The seconds in which a group fades in or out, at the fastest.</summary>
    private const double FadeSeconds = 0.03;

    private readonly RigGroup[] groups;
    private readonly double[] distances, wanted, levels, shares;

    /// <summary>The group that renders the sources, and the other whose rest may be heard. They are −1 while there is none.</summary>
    private int carrier = -1, partner = -1;

    public GroupFade(RigGroup[] groups, Vector3D listener)
    {
        double[] ForGroups() => new double[groups.Length];
        (this.groups, distances, wanted, levels, shares) = (groups, ForGroups(), ForGroups(), ForGroups(), ForGroups());
        Aim(listener);
        Advance(FadeSeconds);
    }

    public GroupMix Mix(int group) =>
        new(levels[group] / TensorPrimitives.Norm<double>(levels), shares[group] / TensorPrimitives.Sum<double>(shares));

    /// <summary>Whether a group has a part in the mix that is aimed at.</summary>
    public bool IsWanted(int group) => wanted[group] > 0;

    /// <summary>Chooses the mix for a position.</summary>
    public void Aim(Vector3D listener)
    {
        for (int group = 0; group < groups.Length; group++)
        {
            distances[group] = groups[group].DistanceTo(listener);
        }

        int former = carrier;
        carrier = Nearest(present: carrier, except: -1);
        partner = Nearest(present: partner == carrier ? former : partner, except: carrier);
        double least = TensorPrimitives.Min<double>(distances);
        for (int group = 0; group < groups.Length; group++)
        {
            wanted[group] = group == carrier || group == partner ? FirGrid.Falling((distances[group] - least) / Width) : 0;
        }
    }

    /// <summary>Fades towards that mix for some seconds.</summary>
    public void Advance(double seconds)
    {
        double step = seconds / FadeSeconds;
        for (int group = 0; group < groups.Length; group++)
        {
            levels[group] = Math.Clamp(wanted[group], levels[group] - step, levels[group] + step);
            shares[group] = Math.Clamp(group == carrier ? 1 : 0, shares[group] - step, shares[group] + step);
        }
    }

    private int Nearest(int present, int except)
    {
        int nearest = -1;
        for (int group = 0; group < groups.Length; group++)
        {
            nearest = group != except && (nearest < 0 || distances[group] < distances[nearest]) ? group : nearest;
        }

        return present >= 0 && distances[present] <= distances[nearest] + Loyalty ? present : nearest;
    }
}
