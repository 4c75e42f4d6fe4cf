using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Encoders;

namespace MsHoa.Estimation;

/// <summary>
/// Moves all sources together to fit the recording, and the spheres too if they may shift, by Levenberg–Marquardt on the whitened residual.
/// The amplitudes are projected out, and the slopes are Kaufman's for such a problem.
/// </summary>
internal sealed class PlaceRefinement : NormalEquationsObjective
{
    private const int MostIterations = 12;

    /// <summary>The step of the finite differences, in the parameters' units.</summary>
    private const double Step = 1e-5;

    /// <summary>The search ends when the log likelihood can gain no more than this: far less than chance alone gives.</summary>
    private const double LeastLogGain = 0.05;

    /// <summary>Keeps the normal equations solvable where the rig cannot sense a parameter, as a part of the recording's power.</summary>
    private const double LeastCurvature = 1e-14;

    private readonly Layout layout;
    private readonly Complex[] pressures;
    private readonly Background background;
    private readonly Workers workers;
    private Trial? current;
    private Trial best;

    /// <summary>The power of the residual at the start, against which the shifts' own likelihood is weighed.</summary>
    private double? firstNoisePower;

    /// <summary>Stands at the start of a layout, whose places must be clear of the spheres.</summary>
    public PlaceRefinement(Layout layout, Complex[] pressures, Background background, Workers workers)
        : base(layout.Count)
    {
        (this.layout, this.pressures, this.background, this.workers) = (layout, pressures, background, workers);
        current = best = Try(new double[layout.Count]);
    }

    public SourceFit Fit => Current.Fit;

    /// <summary>The log likelihood that one step from here would gain, with the background's level following it.</summary>
    public double Promise => -pressures.Length * Math.Log(Math.Max(0, 1 - HalfGradient.DotProduct(Hessian.Solve(HalfGradient)) / Value));

    public override double Value => current?.Value ?? double.MaxValue;

    public override Matrix<double> Hessian => Current.Hessian.Clone();

    protected override Vector<double> HalfGradient => Current.HalfGradient;

    protected override double LeastGain => LeastLogGain * Fit.NoisePower;

    private Trial Current => current ?? best;

    /// <summary>Moves to the best fit near the start, and returns itself.</summary>
    public PlaceRefinement Run()
    {
        Minimize(new double[layout.Count], MostIterations);
        current = best;
        return this;
    }

    /// <summary>The standard deviation of a source's nearness, which must have been free.</summary>
    public double NearnessDeviation(int source)
    {
        int index = layout.IndexOfNearness(source);
        return layout.NearnessPerUnit * Math.Sqrt(Math.Abs(Current.Hessian.Inverse()[index, index]) * Fit.NoisePower / 2);
    }

    public override void EvaluateAt(Vector<double> parameters)
    {
        if (!parameters.Equals(Point))
        {
            Point = parameters;
            current = layout.Allows([.. parameters]) ? Try([.. parameters]) : null;
            best = current?.Value < best.Value ? current : best;
        }
    }

    private Trial Try(double[] values)
    {
        var (fit, changes) = Changes(values);
        var slopes = fit.Whitened(changes);
        fit.ProjectOut(slopes, workers);
        var products = Product.Of(slopes.Adjoint, slopes, workers);
        double floor = LeastCurvature * Vectors.SquaredNorm(fit.Whitened(Matrices.FromColumn(pressures)).Data);
        var hessian = Matrix<double>.Build.Dense(
            layout.Count, layout.Count, (row, column) => products[row, column].Real + (row == column ? floor : 0));
        var gradient = Vector<double>.Build.Dense(layout.Count, index => Vectors.Dot(slopes.Column(index), fit.WhitenedResidual).Real);

        // Large shifts are unlikely. That also holds the rig as a whole, which the recording cannot.
        double value = Vectors.SquaredNorm(fit.WhitenedResidual), noisePower = firstNoisePower ??= fit.NoisePower;
        foreach (var (index, deviations, perUnit) in layout.ShiftDeviations(values))
        {
            value += noisePower / 2 * deviations * deviations;
            gradient[index] += noisePower / 2 * deviations * perUnit;
            hessian[index, index] += noisePower / 2 * perUnit * perUnit;
        }

        return new(fit, value, gradient, hessian);
    }

    /// <summary>The fit, and the slope of its residual along each parameter. All places go through the model together.</summary>
    private (SourceFit Fit, MatrixView<Complex> Changes) Changes(double[] values)
    {
        double[] Nudged(int index) => [.. values.Select((value, other) => other == index ? value + Step : value)];
        var (mounting, places, owners) = (layout.Mounting(values), layout.Places(values), layout.Owners);
        var steering = mounting.Steering([.. places, .. owners.Select((source, index) => layout.Places(Nudged(index))[source])], workers);
        var fit = new SourceFit(mounting, places, steering.ColumnRange(0, places.Length), pressures, background, workers);

        var changes = MatrixView<Complex>.Uninitialized(steering.Rows, layout.Count);
        steering.ColumnRange(places.Length, owners.Length).CopyTo(changes);
        foreach (var (index, source) in owners.Index())
        {
            Vectors.AddScaled(-1, steering.Column(source), changes.Column(index));
            Vectors.Scale(fit.Amplitudes[source], changes.Column(index));
        }

        Vector3D[][] shifted =
            [.. Enumerable.Range(0, layout.Count).Skip(owners.Length).Select(index => layout.Mounting(Nudged(index)).Shifts)];
        if (shifted.Length > 0)
        {
            mounting.Changes(places, fit.Amplitudes, shifted, workers).CopyTo(changes.ColumnRange(owners.Length, shifted.Length));
        }

        Vectors.Scale(-1 / Step, changes.AsSpan());
        return (fit, changes);
    }

    private sealed record Trial(SourceFit Fit, double Value, Vector<double> HalfGradient, Matrix<double> Hessian);
}
