using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Motion;

/// <summary>A place to which anchors slide. Its weights at the high frequencies serve all its listeners.</summary>
/// <param name="Position">Metres.</param>
/// <param name="GroupRadius">For the middle of a close group, the metres from there to its edge; otherwise zero.</param>
/// <param name="Nodes">Its weights at every node.</param>
internal sealed record Home(Vector3D Position, double GroupRadius, BinWeights[] Nodes)
{
    /// <summary>
    /// Above aliasing the middle of a group draws on all its capsules, where a centre has only its own. On square4 that leaves a third
    /// of the error of direction at 12 kHz. So within the group, the middle counts as this much nearer than it is.
    /// </summary>
    private const double MiddleAdvantage = 2;

    /// <summary>The distance by which a listener chooses a home.</summary>
    public double Remoteness(Vector3D listener)
    {
        double distance = (Position - listener).Length;
        return distance < GroupRadius ? distance / MiddleAdvantage : distance;
    }
}
