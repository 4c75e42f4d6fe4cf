using MathNet.Numerics.LinearAlgebra;

namespace MsHoa.Audio.Calibration;

/// <summary>How far a model is from what was heard, with the normal equations of a Gauss–Newton step if they were asked for.</summary>
internal abstract class NormalEquations(int unknowns)
{
    public abstract double Error { get; }

    public Matrix<double> Hessian { get; } = Matrix<double>.Build.Dense(unknowns, unknowns);

    /// <summary>That of half the error.</summary>
    public Vector<double> Gradient { get; } = Vector<double>.Build.Dense(unknowns);
}

/// <summary>
/// The one fit of poses, clocks and sources: the <see cref="Unknowns"/> at which a model errs least. Its models are the pressures of
/// claps (<see cref="ClapModel"/>) and the bearings and delays of any sources (<see cref="SightingModel"/>).
/// </summary>
/// <param name="compare">The misfit at some values, with or without its slopes; null where they are impossible.</param>
/// <param name="stiffness">The prior, which pulls each unknown towards zero.</param>
/// <param name="precision">The search ends once a step could gain no more than this part of the value.</param>
internal sealed class PoseFit<TMisfit>(Func<double[], bool, TMisfit?> compare, double[] stiffness, double precision)
    : NormalEquationsObjective(stiffness.Length)
    where TMisfit : NormalEquations
{
    private const int MostIterations = 25;

    private TMisfit? misfit;
    private bool hasSlopes;

    public override double Value => misfit is null ? double.MaxValue : misfit.Error + Point.DotProduct(Pull);

    public override Matrix<double> Hessian => Slopes.Hessian + Matrix<double>.Build.DenseOfDiagonalArray(stiffness);

    /// <summary>The misfit at the point, with its normal equations.</summary>
    public TMisfit Slopes
    {
        get
        {
            (misfit, hasSlopes) = (hasSlopes ? misfit : compare([.. Point], true), true);
            return misfit ?? throw new CalibrationException(
                $"The fit did not converge: it pushes spheres or claps into each other.",
                "Check the rig file and the order of the files, and clap 1 to 2 m away.");
        }
    }

    protected override Vector<double> HalfGradient => Slopes.Gradient + Pull;

    protected override double LeastGain => precision * Value + 1e-4;

    private Vector<double> Pull => Point.PointwiseMultiply(Vector<double>.Build.Dense(stiffness));

    /// <summary>Searches from some values, and returns whether it came to rest.</summary>
    public bool Minimize(double[] start) => Minimize(start, MostIterations);

    public override void EvaluateAt(Vector<double> parameters)
    {
        if (misfit is null || !parameters.Equals(Point))
        {
            bool isFinite = parameters.All(value => Math.Abs(value) < 1e6);
            (Point, misfit, hasSlopes) = (parameters, isFinite ? compare([.. parameters], false) : null, false);
        }
    }
}
