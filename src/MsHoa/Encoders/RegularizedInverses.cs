using MsHoa.Dense;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>The encoder of the paper's equation (16), T_I = (TᴴT + σI)⁻¹Tᴴ, for one σ and held as factors.</summary>
internal interface IRegularizedInverse
{
    /// <summary>T_I · pressures.</summary>
    MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers);

    /// <summary>T_Iᴴ · coefficients, which gives a few combinations of the rows of T_I for a few solves.</summary>
    MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> coefficients, Workers workers);

    MatrixView<Complex> ApplyAdjoint(MatrixView<double> coefficients, Workers workers) => ApplyAdjoint(coefficients.ToComplex(), workers);
}

/// <summary>An inverse by Cholesky, which also knows how likely a recording is under its σ.</summary>
internal abstract class GramInverse(IHermitianFactor factor) : IRegularizedInverse
{
    public IHermitianFactor Factor => factor;

    /// <summary>
    /// −Q ln(pᴴC⁻¹p) − ln det C: that of Q Gaussian pressures of covariance C, at the best overall level and less a constant.
    /// </summary>
    public static double LogLikelihood(int capsules, double whitenedPower, double logDeterminant) =>
        -capsules * Math.Log(whitenedPower) - logDeterminant;

    public abstract MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers);

    public abstract MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> coefficients, Workers workers);

    /// <summary>The log of the marginal likelihood of some pressures, whose covariance is T Tᴴ + σI.</summary>
    public abstract double LogLikelihood(MatrixView<Complex> pressures, Workers workers);

    protected MatrixView<Complex> Solved(MatrixView<Complex> sides, Workers workers)
    {
        factor.Solve(sides, workers);
        return sides;
    }
}

/// <summary>T_I = Tᴴ(T Tᴴ + σI)⁻¹, with a matrix as large as the number of capsules.</summary>
internal sealed class CapsuleSpaceInverse(IForwardMap map, IHermitianFactor factor) : GramInverse(factor), IRegularizedInverse
{
    public override MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers) =>
        map.ApplyAdjoint(Solved(pressures.Copy(), workers), workers);

    public override MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> coefficients, Workers workers) =>
        Solved(map.Apply(coefficients, workers), workers);

    public MatrixView<Complex> ApplyAdjoint(MatrixView<double> coefficients, Workers workers) =>
        Solved(map.Apply(coefficients, workers), workers);

    public override double LogLikelihood(MatrixView<Complex> pressures, Workers workers)
    {
        double whitenedPower = Vectors.Dot(pressures.Data, Solved(pressures.Copy(), workers).Data).Real;
        return LogLikelihood(pressures.Rows, whitenedPower, Factor.LogDeterminant);
    }
}

/// <summary>T_I = (TᴴT + σI)⁻¹Tᴴ, with a matrix as large as the number of coefficients.</summary>
internal sealed class CoefficientSpaceInverse(IForwardMap map, IHermitianFactor factor, double sigma) : GramInverse(factor)
{
    public override MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers) =>
        Solved(map.ApplyAdjoint(pressures, workers), workers);

    public override MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> coefficients, Workers workers) =>
        map.Apply(Solved(coefficients.Copy(), workers), workers);

    public override double LogLikelihood(MatrixView<Complex> pressures, Workers workers)
    {
        var coefficients = Apply(pressures, workers);
        var misfit = map.Apply(coefficients, workers);
        Vectors.AddScaled(-1, pressures.Data, misfit.Data);
        double whitenedPower = Vectors.SquaredNorm(misfit.Data) / sigma + Vectors.SquaredNorm(coefficients.Data);

        // C has the eigenvalues of the factored matrix, and σ for the rest.
        double logDeterminant = Factor.LogDeterminant + (pressures.Rows - coefficients.Rows) * Math.Log(sigma);
        return LogLikelihood(pressures.Rows, whitenedPower, logDeterminant);
    }
}

/// <summary>T_I by QR, for a σ that a Gram matrix would round away. A wide T is factored as Tᴴ, whose inverse is the adjoint.</summary>
internal sealed class OrthogonalInverse : IRegularizedInverse
{
    /// <summary>Past this, under two digits of the estimate would be right.</summary>
    private const double MostCondition = 1e14;

    private readonly DampedQr factor;
    private readonly bool wide;

    public OrthogonalInverse(MatrixView<Complex> matrix, double sigma, Workers workers)
    {
        wide = matrix.Columns > matrix.Rows;
        factor = new(wide ? matrix.Adjoint : matrix, Math.Sqrt(sigma), workers);
        if (factor.Condition(workers) > MostCondition)
        {
            const string Advice = "the forward operator is singular to working precision. Use a larger σ or a lower IncidentOrder";
            throw Require.Invalid(
                nameof(
                    Regularization), $"With σ = {sigma}, {matrix.Rows} capsules do not determine {matrix.Columns} coefficients: {Advice}.");
        }
    }

    public MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers) =>
        wide ? factor.SolveAdjoint(pressures, workers) : factor.Solve(pressures, workers);

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> coefficients, Workers workers) =>
        wide ? factor.Solve(coefficients, workers) : factor.SolveAdjoint(coefficients, workers);
}
