using MathNet.Numerics.Distributions;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Estimation;

namespace MsHoa.Evaluation;

/// <summary>
/// A published set-up with noise on its capsules, estimated in two ways that know nothing of the true field. This experiment is not the
/// paper's, and it favours the second way, since the field really is one source.
/// </summary>
/// <param name="LeastSquares">The untruncated encoder with the likeliest σ.</param>
/// <param name="SourceAware">The <see cref="SourceEstimator"/>.</param>
/// <param name="Sources">The number of sources that it found.</param>
internal sealed record NoisyComparison(SdrMap LeastSquares, SdrMap SourceAware, int Sources)
{
    public const double SnrDb = 40;

    private const int Seed = 1;

    public static NoisyComparison Run(PublishedExperiment experiment, int? maxThreads, CancellationToken cancellation)
    {
        var (truth, grid) = (PublishedExperiment.Source, PublishedExperiment.Grid);
        var pressures = WithNoise(experiment.Record(maxThreads, cancellation));
        var model = new Scattering.ScatteringModel(experiment.Rig, truth.Wavenumber, new() { MaxThreads = maxThreads });
        var workers = model.WorkersFor(cancellation);

        // Both ways use one band form, with the orders that the encoder needs.
        var field = new DiffuseField(model.Resolving(int.MaxValue), workers);
        var (sigma, coefficients) = field.Problem.Automatic(Matrices.FromColumn(pressures), workers);
        var plain = new SoundFieldEstimate(field.Problem.Unknowns.Basis, coefficients.Data, sigma);
        var leastSquares = SdrMap.Compare(truth, plain, grid, maxThreads, cancellation);
        var estimate = new SourceEstimator(field, new()).Estimate(pressures, cancellation);
        return new(leastSquares, SdrMap.Compare(truth, estimate, grid, maxThreads, cancellation), estimate.Sources.Length);
    }

    private static Complex[] WithNoise(Complex[] pressures)
    {
        double noisePower = Math.Pow(10, -SnrDb / 10) * Vectors.SquaredNorm(pressures) / pressures.Length;
        var part = new Normal(0, Math.Sqrt(noisePower / 2), new Random(Seed));
        return Array.ConvertAll(pressures, pressure => pressure + new Complex(part.Sample(), part.Sample()));
    }
}
