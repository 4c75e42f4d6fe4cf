using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Estimation;

/// <summary>
/// Moves all sources together to fit the recording, by Levenberg–Marquardt on the whitened residual. The amplitudes are projected out,
/// and the slopes are Kaufman's for such a problem. Each parameter's unit turns the phase at the rig's edge by about a radian.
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

    private readonly DiffuseField field;
    private readonly Place[] start;
    private readonly Complex[] pressures;
    private readonly Background background;
    private readonly Workers workers;
    private readonly Parameter[] layout;
    private readonly double radiansPerUnit, nearnessPerUnit;
    private Trial? current, best;

    private PlaceRefinement(
        DiffuseField field, Place[] start, Parameter[] layout, Complex[] pressures, Background background, Workers workers)
        : base(layout.Length)
    {
        (this.field, this.start, this.layout, this.pressures, this.background, this.workers) =
            (field, start, layout, pressures, background, workers);
        double radius = field.Response.Model.Rig.Radius;
        radiansPerUnit = 1 / (1 + field.Response.Model.Wavenumber.Value * radius);
        nearnessPerUnit = 2 * radiansPerUnit / radius;
    }

    private enum Axis
    {
        Across,
        Up,
        Nearness,
    }

    public override double Value => current is null ? double.MaxValue : Vectors.SquaredNorm(current.Fit.WhitenedResidual);

    public override Matrix<double> Hessian => Current.Hessian.Clone();

    protected override Vector<double> HalfGradient => Current.HalfGradient;

    protected override double LeastGain => LeastLogGain * Current.Fit.NoisePower;

    private Trial Current => current ?? best ?? throw new InvalidOperationException("No allowed point has been evaluated.");

    /// <summary>The best fit near some places, which must be clear of the spheres.</summary>
    /// <param name="field">The rig.</param>
    /// <param name="places">Where the sources start.</param>
    /// <param name="isRanged">Whether a source's nearness may change.</param>
    /// <param name="pressures">The recording.</param>
    /// <param name="background">What the residual is whitened by.</param>
    /// <param name="workers">The threads.</param>
    public static PlaceRefinement Run(
        DiffuseField field, Place[] places, Func<Place, bool> isRanged, Complex[] pressures, Background background, Workers workers)
    {
        Parameter[] layout =
        [
            .. from source in Enumerable.Range(0, places.Length)
               from axis in Enum.GetValues<Axis>()
               where axis != Axis.Nearness || isRanged(places[source])
               select new Parameter(source, axis),
        ];
        var refinement = new PlaceRefinement(field, places, layout, pressures, background, workers);
        refinement.Minimize(new double[layout.Length], MostIterations);
        refinement.current = refinement.best;
        return refinement;
    }

    public SourceFit Fit => Current.Fit;

    /// <summary>The standard deviation of a source's nearness, which must have been free.</summary>
    public double NearnessDeviation(int source)
    {
        int index = Array.IndexOf(layout, new(source, Axis.Nearness));
        return nearnessPerUnit * Math.Sqrt(Math.Abs(Current.Hessian.Inverse()[index, index]) * Fit.NoisePower / 2);
    }

    public override void EvaluateAt(Vector<double> parameters)
    {
        if (best is not null && parameters.Equals(Point))
        {
            return;
        }

        Point = parameters;
        var places = Places([.. parameters]);
        bool isAllowed =
            parameters.All(double.IsFinite) && places.All(place => place.IsClearOf(field.Response.Model.Rig, SourceScan.LeastRadii));
        current = isAllowed || best is null ? Try(places, [.. parameters]) : null;
        best = best is null || current?.Fit.NoisePower < best.Fit.NoisePower ? current : best;
    }

    private Place[] Places(double[] values)
    {
        double ValueOf(int source, Axis axis) => Array.IndexOf(layout, new(source, axis)) is >= 0 and var index ? values[index] : 0;
        return [.. start.Select((place, source) => place.Moved(
            radiansPerUnit * ValueOf(source, Axis.Across),
            radiansPerUnit * ValueOf(source, Axis.Up),
            nearnessPerUnit * ValueOf(source, Axis.Nearness)))];
    }

    /// <summary>The places, and each nudged along each of its parameters, go through the model together.</summary>
    private Trial Try(Place[] places, double[] values)
    {
        Place Nudged(Parameter parameter, int index) =>
            Places([.. values.Select((value, other) => other == index ? value + Step : value)])[parameter.Source];

        var steering = field.Steering([.. places, .. layout.Select(Nudged)], workers);
        var fit = new SourceFit(places, steering.ColumnRange(0, places.Length), pressures, background, workers);
        var changes = steering.ColumnRange(places.Length, layout.Length);
        foreach (var (index, (source, _)) in layout.Index())
        {
            Vectors.AddScaled(-1, steering.Column(source), changes.Column(index));
            Vectors.Scale(-fit.Amplitudes[source] / Step, changes.Column(index));
        }

        var slopes = fit.Whitened(changes);
        fit.ProjectOut(slopes, workers);
        var products = Product.Of(slopes.Adjoint, slopes, workers);
        double floor = LeastCurvature * Vectors.SquaredNorm(fit.Whitened(Matrices.FromColumn(pressures)).Data);
        return new(
            fit,
            Vector<double>.Build.Dense(layout.Length, index => Vectors.Dot(slopes.Column(index), fit.WhitenedResidual).Real),
            Matrix<double>.Build.Dense(
                layout.Length, layout.Length, (row, column) => products[row, column].Real + (row == column ? floor : 0)));
    }

    private readonly record struct Parameter(int Source, Axis Axis);

    private sealed record Trial(SourceFit Fit, Vector<double> HalfGradient, Matrix<double> Hessian);
}
