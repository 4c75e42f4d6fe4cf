using System.Numerics.Tensors;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Sources;

/// <summary>One group's part in what a listener hears.</summary>
/// <param name="Rest">The gain of its rest.</param>
/// <param name="Sources">The part of the sources that it renders.</param>
internal readonly record struct GroupMix(double Rest, double Sources);

/// <summary>
/// Shares a listener's sound out among the groups. Their rests are unrelated, so those are mixed by position at constant power. Their
/// sources are the same but for an unknown delay, and would comb, so those come from one group at a time. It never allocates.
/// </summary>
internal sealed class GroupFade(RigGroup[] groups)
{
    /// <summary>A group is silent when it is this many metres farther than the nearest.</summary>
    public const double Width = 0.2;

    /// <summary>The sources pass to another group when theirs is this many metres farther, so that its border does not flutter.</summary>
    private const double Loyalty = 0.1;

    /// <summary>The seconds in which a group fades in or out, at the fastest.</summary>
    private const double FadeSeconds = 0.03;

    private readonly double[] levels = new double[groups.Length], shares = new double[groups.Length];
    private int carrier = -1;

    /// <summary>The metres by which a group is farther from a listener than the nearest is.</summary>
    public double Excess(int group, Vector3D listener)
    {
        double nearest = double.PositiveInfinity;
        foreach (var other in groups)
        {
            nearest = Math.Min(nearest, other.DistanceTo(listener));
        }

        return groups[group].DistanceTo(listener) - nearest;
    }

    public GroupMix Mix(int group) => new(levels[group] / TensorPrimitives.Norm<double>(levels), shares[group] / TensorPrimitives.Sum<double>(shares));

    /// <summary>Fades towards the mix of a position for some seconds. The first call goes all the way.</summary>
    public void MoveTo(Vector3D listener, double seconds)
    {
        double step = carrier < 0 ? 1 : seconds / FadeSeconds;
        for (int group = 0; group < groups.Length && (carrier < 0 || Excess(carrier, listener) > Loyalty); group++)
        {
            carrier = Excess(group, listener) == 0 ? group : carrier;
        }

        for (int group = 0; group < groups.Length; group++)
        {
            levels[group] = Math.Clamp(FirGrid.Falling(Excess(group, listener) / Width), levels[group] - step, levels[group] + step);
            shares[group] = Math.Clamp(group == carrier ? 1 : 0, shares[group] - step, shares[group] + step);
        }
    }
}
