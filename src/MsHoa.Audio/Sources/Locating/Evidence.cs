namespace MsHoa.Audio.Sources;

/// <summary>
/// The normal equations of a place, in two turns and a nearness, summed over tiles. The scatter of their terms is kept too, and the
/// errors follow from that.
/// </summary>
internal sealed class Evidence
{
    /// <summary>No tile is taken to be explained better than this, which is −23 dB.</summary>
    private const double LeastMisfit = 5e-3;

    /// <summary>
    /// What a source's tiles leave unexplained is not noise, and more of it does not help: it is worth this many independent tiles.
    /// That matches the errors of range in simulated rooms.
    /// </summary>
    private const double IndependentTiles = 1000;

    private readonly Dictionary<int, (double Votes, Symmetric3 Normal, Vector3D Gradient)> byFrame = [];
    private Symmetric3 scatter;
    private double misfits, votes;

    public Symmetric3 Normal { get; private set; }

    public Vector3D Gradient { get; private set; }

    /// <summary>As <see cref="Bearing.Variance"/>.</summary>
    public double DirectionVariance =>
        (scatter.Form(Normal.TurnGiven(Vector3D.UnitX, 0)) + scatter.Form(Normal.TurnGiven(Vector3D.UnitY, 0))) / 2;

    /// <summary>As <see cref="Bearing.Spread"/>.</summary>
    public double Spread =>
        Math.Sqrt(byFrame.Values.Sum(frame => frame.Votes * Math.Pow(frame.Normal.TurnGiven(frame.Gradient, 0).Length, 2)) / votes);

    /// <summary>As <see cref="Bearing.Frames"/>.</summary>
    public double Frames => votes * votes / byFrame.Values.Sum(frame => frame.Votes * frame.Votes);

    /// <summary>Takes one tile, with JᴴJ, the real part of Jᴴr, and the part of its power that is left unexplained.</summary>
    public void Add(Vote vote, Symmetric3 sensitivity, Vector3D slope, double misfit)
    {
        double weight = vote.Weight / (misfit + LeastMisfit);
        (sensitivity, slope) = (weight * sensitivity, weight * slope);
        (Normal, Gradient, votes) = (Normal + sensitivity, Gradient + slope, votes + vote.Weight);
        (scatter, misfits) = (scatter + Symmetric3.Outer(slope), misfits + weight * misfit);
        var frame = byFrame.GetValueOrDefault(vote.Frame);
        byFrame[vote.Frame] = (frame.Votes + vote.Weight, frame.Normal + sensitivity, frame.Gradient + slope);
    }

    /// <summary>An estimate of the nearness, with its errors.</summary>
    public Curvature Range(double nearness)
    {
        var inverse = Normal.Inverse();
        return new(nearness, scatter.Form(inverse.Times(Vector3D.UnitZ)), misfits * inverse.ZZ / IndependentTiles);
    }
}
