using MsHoa.Dense;
using MsHoa.Encoders;

namespace MsHoa.Audio.Filters;

/// <summary>Matrices of an untruncated encoder's L Lᴴ = W K Wᴴ + σI.</summary>
internal static class Covariances
{
    /// <summary>(W K Wᴴ + σI)⁻¹. Times W, it gives the weights of the spheres' own waves.</summary>
    public static MatrixView<Complex> InverseCovariance(this AmbisonicEncoder encoder, Workers workers) =>
        encoder.CovarianceFactor.Inverse(workers);

    /// <summary>Lᴴ.</summary>
    public static MatrixView<Complex> RootOfCovariance(this AmbisonicEncoder encoder) => encoder.CovarianceFactor.Factor().Adjoint;

    /// <summary>L⁻¹, which makes a diffuse field with the encoder's capsule noise white.</summary>
    public static MatrixView<Complex> Whitening(this AmbisonicEncoder encoder, Workers workers)
    {
        var inverse = Matrices.Identity(encoder.Model.Rig.CapsuleCount);
        encoder.CovarianceFactor.SolveLower(inverse, workers);
        return inverse;
    }
}
