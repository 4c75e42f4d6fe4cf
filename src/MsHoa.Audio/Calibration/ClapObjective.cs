using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// A <see cref="ClapModel"/> as Math.NET's Levenberg–Marquardt wants it. The normal equations are given directly, since the Jacobian of
/// a large rig would not fit in memory. <paramref name="stiffness"/> pulls each unknown towards zero.
/// </summary>
internal sealed class ClapObjective(ClapModel model, double[] stiffness, double precision, Workers workers) : IObjectiveModel
{
    private const int MostIterations = 25;

    private Misfit? misfit;
    private bool hasSlopes;

    public Vector<double> Point { get; private set; } = Vector<double>.Build.Dense(stiffness.Length);

    public double Value => misfit is null ? double.MaxValue : misfit.Total.Error + Point.DotProduct(Pull);

    /// <summary>Zero once a step could gain no more than the precision, as a part of the value, which ends the search.</summary>
    public Vector<double> Gradient
    {
        get
        {
            var gradient = Slopes.Gradient + Pull;
            return gradient.DotProduct(Hessian.Solve(gradient)) > precision * Value + 1e-4 ? gradient : 0 * gradient;
        }
    }

    public Matrix<double> Hessian => Slopes.Hessian + Matrix<double>.Build.DenseOfDiagonalArray(stiffness);

    /// <summary>The misfit at the point, with its normal equations.</summary>
    public Misfit Slopes
    {
        get
        {
            (misfit, hasSlopes) = (hasSlopes ? misfit : model.Compare([.. Point], withSlopes: true, workers), true);
            return misfit ?? throw new CalibrationException(
                $"The fit did not converge: it pushes spheres or claps into each other.",
                "Check the rig file and the order of the files, and clap 1 to 2 m away.");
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

    private Vector<double> Pull => Point.PointwiseMultiply(Vector<double>.Build.Dense(stiffness));

    /// <summary>Minimises from a start, and stays at the result. Returns whether the search came to rest.</summary>
    public bool Minimize(double[] start)
    {
        var result = new LevenbergMarquardtMinimizer(initialMu: 1e-6, stepTolerance: 1e-7, maximumIterations: MostIterations)
            .FindMinimum(this, start);
        return result.ReasonForExit != ExitCondition.ExceedIterations;
    }

    public void EvaluateAt(Vector<double> parameters)
    {
        if (misfit is null || !parameters.Equals(Point))
        {
            bool isFinite = parameters.All(value => Math.Abs(value) < 1e6);
            (Point, misfit, hasSlopes) = (parameters, isFinite ? model.Compare([.. parameters], withSlopes: false, workers) : null, false);
        }
    }

    public void SetParameters(Vector<double> initialGuess, List<bool>? isFixed = null) => EvaluateAt(initialGuess);

    public IObjectiveModel CreateNew() => new ClapObjective(model, stiffness, precision, workers);

    public IObjectiveModel Fork() => (ClapObjective)MemberwiseClone();

    public IObjectiveFunction ToObjectiveFunction() =>
        throw new NotSupportedException("Only least-squares minimisers take this objective.");
}
