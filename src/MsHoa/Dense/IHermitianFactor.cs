namespace MsHoa.Dense;

/// <summary>A positive definite matrix A, held in a form that can be solved with.</summary>
internal interface IHermitianFactor
{
    /// <summary>The natural logarithm of det A.</summary>
    double LogDeterminant { get; }

    /// <summary>Overwrites <paramref name="sides"/> with A⁻¹ · sides.</summary>
    void Solve(MatrixView<Complex> sides, Workers workers);
}
