using MsHoa.Dense;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>The encoder of the paper's equation (16), T_I = (TᴴT + σI)⁻¹Tᴴ, for one σ and held as factors.</summary>
internal interface IRegularizedInverse
{
    /// <summary>T_I · pressures.</summary>
    MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers);

    /// <summary>T_Iᴴ · coefficients, which gives a few combinations of the rows of T_I for a few solves.</summary>
    MatrixView<Complex> ApplyAdjoint<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged;
}

/// <summary>T_I = Tᴴ(T Tᴴ + σI)⁻¹, with a matrix as large as the number of capsules.</summary>
internal sealed record CapsuleSpaceInverse(IForwardMap Map, IFactor Factor) : IRegularizedInverse
{
    public MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers) =>
        Map.ApplyAdjoint(Factor.Solved(pressures.Copy(), workers), workers);

    public MatrixView<Complex> ApplyAdjoint<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged => Factor.Solved(Map.Apply(coefficients, workers), workers);
}

/// <summary>T_I = (TᴴT + σI)⁻¹Tᴴ, with a matrix as large as the number of coefficients.</summary>
internal sealed record CoefficientSpaceInverse(IForwardMap Map, IFactor Factor) : IRegularizedInverse
{
    public MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers) =>
        Factor.Solved(Map.ApplyAdjoint(pressures, workers), workers);

    public MatrixView<Complex> ApplyAdjoint<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged => Map.Apply(Factor.Solved(coefficients.ToComplex(), workers), workers);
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
                nameof(Regularization),
                $"With σ = {sigma}, {matrix.Rows} capsules do not determine {matrix.Columns} coefficients: {Advice}.");
        }
    }

    public MatrixView<Complex> Apply(MatrixView<Complex> pressures, Workers workers) =>
        wide ? factor.SolveAdjoint(pressures, workers) : factor.Solve(pressures, workers);

    public MatrixView<Complex> ApplyAdjoint<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged =>
        wide ? factor.Solve(coefficients.ToComplex(), workers) : factor.SolveAdjoint(coefficients.ToComplex(), workers);
}
