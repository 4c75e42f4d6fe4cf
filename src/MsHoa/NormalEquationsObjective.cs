using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace MsHoa;

/// <summary>
/// A sum of squares as Math.NET's Levenberg–Marquardt wants it, given by its normal equations and not by a Jacobian. Parameters must be
/// in units that change the sum about equally, since all are damped alike.
/// </summary>
internal abstract class NormalEquationsObjective(int parameters) : IObjectiveModel
{
    /// <summary>
    /// The first damping, as a part of the largest curvature; and the relative step at which the search has come to rest.
    /// </summary>
    private const double FirstDamping = 1e-6, LeastStep = 1e-7;

    public Vector<double> Point { get; protected set; } = Vector<double>.Build.Dense(parameters);

    /// <summary>The sum of squares at the point; the largest double where the point is not allowed.</summary>
    public abstract double Value { get; }

    /// <summary>JᵀJ, as a matrix of the caller's own.</summary>
    public abstract Matrix<double> Hessian { get; }

    /// <summary>Zero once a step could gain no more than is worth having, which ends the search.</summary>
    public Vector<double> Gradient
    {
        get
        {
            var gradient = HalfGradient;
            return gradient.DotProduct(Hessian.Solve(gradient)) > LeastGain ? gradient : 0 * gradient;
        }
    }

    public Vector<double>? ObservedY => null;

    public Matrix<double>? Weights => null;

    public Vector<double>? ModelValues => null;

    public int FunctionEvaluations { get; set; }

    public int JacobianEvaluations { get; set; }

    /// <summary>Zero, which keeps Math.NET from estimating a covariance of its own.</summary>
    public int DegreeOfFreedom => 0;

    public bool IsGradientSupported => true;

    public bool IsHessianSupported => true;

    /// <summary>Jᵀr.</summary>
    protected abstract Vector<double> HalfGradient { get; }

    /// <summary>The least fall in <see cref="Value"/> that is worth another step.</summary>
    protected abstract double LeastGain { get; }

    /// <summary>Minimises from a start, and stays at the result. Returns whether the search came to rest.</summary>
    public bool Minimize(double[] start, int mostIterations)
    {
        var minimizer = new LevenbergMarquardtMinimizer(FirstDamping, stepTolerance: LeastStep, maximumIterations: mostIterations);
        return minimizer.FindMinimum(this, start).ReasonForExit != ExitCondition.ExceedIterations;
    }

    public abstract void EvaluateAt(Vector<double> parameters);

    public void SetParameters(Vector<double> initialGuess, List<bool>? isFixed = null) => EvaluateAt(initialGuess);

    public IObjectiveModel CreateNew() => Fork();

    public IObjectiveModel Fork() => (IObjectiveModel)MemberwiseClone();

    public IObjectiveFunction ToObjectiveFunction() =>
        throw new NotSupportedException("Only least-squares minimisers take this objective.");
}
