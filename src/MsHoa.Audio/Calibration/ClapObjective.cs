using MathNet.Numerics.LinearAlgebra;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// The misfit of a <see cref="ClapModel"/>, whose Jacobian would not fit in memory for a large rig. <paramref name="stiffness"/> pulls
/// each unknown towards zero. The search ends once a step could gain no more than <paramref name="precision"/> of the value.
/// </summary>
internal sealed class ClapObjective(ClapModel model, double[] stiffness, double precision, Workers workers)
    : NormalEquationsObjective(stiffness.Length)
{
    public const int MostIterations = 25;

    private Misfit? misfit;
    private bool hasSlopes;

    public override double Value => misfit is null ? double.MaxValue : misfit.Total.Error + Point.DotProduct(Pull);

    public override Matrix<double> Hessian => Slopes.Hessian + Matrix<double>.Build.DenseOfDiagonalArray(stiffness);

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

    protected override Vector<double> HalfGradient => Slopes.Gradient + Pull;

    protected override double LeastGain => precision * Value + 1e-4;

    private Vector<double> Pull => Point.PointwiseMultiply(Vector<double>.Build.Dense(stiffness));

    public override void EvaluateAt(Vector<double> parameters)
    {
        if (misfit is null || !parameters.Equals(Point))
        {
            bool isFinite = parameters.All(value => Math.Abs(value) < 1e6);
            (Point, misfit, hasSlopes) = (parameters, isFinite ? model.Compare([.. parameters], withSlopes: false, workers) : null, false);
        }
    }
}
