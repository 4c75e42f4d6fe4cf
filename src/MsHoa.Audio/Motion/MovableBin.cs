using MsHoa.Audio.Filters;
using MsHoa.Dense;
using MsHoa.Translation;

namespace MsHoa.Audio.Motion;

/// <summary>All that the weights of any listener need at one frequency.</summary>
/// <param name="SphereWeights">The weights of the waves about every sphere, from which a listener's follow by translation.</param>
/// <param name="Covariance">That of the capsules in a diffuse field, by which weights are judged.</param>
internal sealed record MovableBin(SingleExpansions SphereWeights, MatrixView<Complex> Covariance)
{
    public static MovableBin Of(BinEncoder bin, Workers workers) => new(bin.Encoder.SphereWeights(workers), bin.Response.Covariance(workers));
}
