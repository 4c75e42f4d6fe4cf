using System.Collections.Immutable;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Evaluation;

/// <summary>The sweet-spot area for each of several σ, and the best of them. It needs the true field, so it serves simulations.</summary>
public sealed class SigmaSearch
{
    private SigmaSearch(SoundFieldEstimate[] estimates, SdrMap[] maps)
    {
        Sigmas = [.. estimates.Select(estimate => estimate.Sigma)];
        Areas = [.. maps.Select(map => map.SweetSpotArea())];
        int best = Areas.IndexOf(Areas.Max());
        (BestEstimate, BestMap) = (estimates[best], maps[best]);
    }

    /// <summary>The values of σ that were tried.</summary>
    public ImmutableArray<double> Sigmas { get; }

    /// <summary>The area above 30 dB for each of <see cref="Sigmas"/>, in square metres.</summary>
    public ImmutableArray<double> Areas { get; }

    /// <summary>The estimate with the largest area, which carries its σ.</summary>
    public SoundFieldEstimate BestEstimate { get; }

    /// <summary>The map of <see cref="BestEstimate"/>.</summary>
    public SdrMap BestMap { get; }

    /// <summary>Encodes one recording with each σ, sharing the forward model between them, and maps each estimate.</summary>
    /// <param name="model">The forward model that the encoder assumes.</param>
    /// <param name="pressures">The pressure at every capsule.</param>
    /// <param name="truth">The field that was recorded.</param>
    /// <param name="grid">The pixels.</param>
    /// <param name="incidentOrder">As <see cref="EncoderOptions.IncidentOrder"/>.</param>
    /// <param name="sigmas">The values to try; the decades from 1e-13 to 1 if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// An argument is out of range or does not fit the model, there is no σ to try, or one is too small for the problem.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public static SigmaSearch Run(
        ScatteringModel model,
        ReadOnlySpan<Complex> pressures,
        SoundField truth,
        PlaneGrid grid,
        int? incidentOrder = null,
        IEnumerable<double>? sigmas = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(truth);
        ArgumentNullException.ThrowIfNull(grid);
        var recording = Matrices.FromColumn(pressures);
        AmbisonicEncoder.Check(model, incidentOrder);
        AmbisonicEncoder.CheckPressures(model, recording);
        Require.SameWavenumber(truth.Wavenumber, model.Wavenumber, nameof(truth));
        double[] values = [.. (sigmas ?? Enumerable.Range(-13, 14).Select(exponent => 1 / Math.Pow(10, -exponent)))
            .Select(sigma => Require.InRange(sigma, 0, 1e100, nameof(sigmas)))];
        Require.InRange(values.Length, 1, int.MaxValue, "sigmas.Count");

        var workers = model.WorkersFor(cancellationToken);
        var estimates = new SoundFieldEstimate[values.Length];
        int done = 0;

        // An area needs few digits, so the Gram matrix serves for as long as it holds σ at all.
        foreach (var group in values.Index().GroupBy(entry => entry.Item < GramProblem.LeastUsableSigma(recording.Rows)))
        {
            double least = group.Min(entry => entry.Item);
            var response = InverseProblem.ResponseFor(model, incidentOrder, least);
            InverseProblem problem = group.Key
                ? OrthogonalProblem.Create(response, incidentOrder, least, workers)
                : GramProblem.Create(response, incidentOrder, workers);
            var invert = problem.Sweep(workers);
            foreach (var (index, sigma) in group)
            {
                estimates[index] = new(problem.Unknowns.Basis, invert(sigma).Apply(recording, workers).Data, sigma);
                progress?.Report(++done / (values.Length + 1.0));
            }
        }

        var points = grid.Points();
        ImmutableArray<Complex> wanted = [.. truth.Evaluate(points, workers)];
        var found = SoundFieldEstimate.Evaluate(estimates, points, workers);
        progress?.Report(1);
        return new(estimates, [.. estimates.Select((_, index) => new SdrMap(grid, wanted, found.Column(index)))]);
    }
}
