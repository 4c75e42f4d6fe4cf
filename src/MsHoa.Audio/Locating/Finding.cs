using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>What may be a source, in one passage.</summary>
/// <param name="Place">Where it is; for one that moves, where it gains most.</param>
/// <param name="Path">Its positions at seconds of the take; none if it stays.</param>
/// <param name="From">The second at which it is first heard.</param>
/// <param name="To">That at which it is last heard.</param>
/// <param name="Gain">What it gains from its tiles.</param>
/// <param name="Prominence">That over what chance gains.</param>
/// <param name="Concentration">That gain, as a part of what the best place of each of those tiles would have.</param>
/// <param name="Directness">The evidence of its tiles for each of their dimensions: 0.45 if its beams hold about half of them.</param>
/// <param name="IsEcho">Whether it is a delayed copy of a stronger one.</param>
internal sealed record Finding(
    Place Place,
    (double Time, Vector3D Position)[] Path,
    double From,
    double To,
    double Gain,
    double Prominence,
    double Concentration,
    double Directness,
    bool IsEcho);
