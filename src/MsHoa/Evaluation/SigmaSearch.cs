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
    /// <summary>About this share of the time goes to the estimates, and the rest to their maps, in the published set-ups.</summary>
    private const double SweepShare = 0.8;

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
        progress?.Report(0);
        var problem = InverseProblem.For(model, incidentOrder, values.Min());
        var swept = SigmaSweep.Run(problem.ByBands(workers), recording.Data, values, canRefine: incidentOrder is not null, workers);
        progress?.Report(SweepShare);

        var plain = new Lazy<(Unknowns Unknowns, Func<double, IRegularizedInverse> Invert)>(() => problem.ByQr(values.Min(), workers));
        SoundFieldEstimate ByQr(double sigma) =>
            new(plain.Value.Unknowns.Basis, plain.Value.Invert(sigma).Apply(recording, workers).Data, sigma);
        SoundFieldEstimate[] estimates = [.. swept.Zip(values, (estimate, sigma) => estimate ?? ByQr(sigma))];

        var points = grid.Points();
        var maps = SdrMap.OfEach(grid, truth.Evaluate(points, workers), SoundFieldEstimate.Evaluate(estimates, points, workers), workers);
        progress?.Report(1);
        return new(estimates, maps);
    }
}
