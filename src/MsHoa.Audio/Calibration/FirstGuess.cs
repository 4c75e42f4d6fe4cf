using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// Where the fit starts, from each sphere as if it were alone: the direction from which it heard each event, and when and how loud.
/// </summary>
internal sealed class FirstGuess
{
    /// <summary>Metres: how well arrival times agree with a plain path, and how well a ruler places a sphere.</summary>
    private const double PathError = 0.008, RulerError = 0.01;

    private const double LikelyDrift = 1e-4;

    private static readonly Vector3D[] Directions = [.. SphericalArray.Fibonacci(700, 1).Directions];

    private readonly RecordingRig rig;
    private readonly int[] spheres;
    private readonly Clap[] claps;
    private readonly double[] frequencies;
    private readonly (Vector3D Direction, Complex[] Spectrum)[][] arrivals;

    public FirstGuess(RecordingRig rig, int[] spheres, Clap[] claps, double[] frequencies, Workers workers)
    {
        (this.rig, this.spheres, this.claps, this.frequencies) = (rig, spheres, claps, frequencies);
        arrivals = new (Vector3D, Complex[])[spheres.Length][];
        Explained = new double[spheres.Length];
        workers.Each(spheres.Length, array => arrivals[array] = Arrivals(spheres[array], out Explained[array], workers.Cancellation));

        // An array counts by its capsules: a few of them tell little.
        Bearings = [.. claps.Select((_, index) => spheres.Index().Aggregate(Vector3D.Zero, (sum, array) =>
            sum + rig.EnabledChannelsOf(array.Item).Length * arrivals[array.Index][index].Direction).DirectionOrUp())];
    }

    public Vector3D[] Bearings { get; }

    /// <summary>For each array, the weighted power that those plane waves explain.</summary>
    public double[] Explained { get; }

    /// <summary>The unknowns with each array's gain, delay and drift filled in.</summary>
    public double[] Values(Unknowns unknowns)
    {
        double[] values = unknowns.Start();
        for (int array = 1; array < spheres.Length; array++)
        {
            double Level(int of, int index) => OrderQuality.Decibels(Vectors.SquaredNorm(arrivals[of][index].Spectrum));
            var timing = Timing(array, unknowns, RulerError);
            values[Unknowns.Of(array, Unknowns.Gain)] =
                claps.Select((_, index) => Level(array, index) - Level(0, index)).Median() / Unknowns.Decibels;
            values[Unknowns.Of(array, Unknowns.Delay)] = timing[3] / rig.SpeedOfSound / Unknowns.Seconds;
            values[Unknowns.Of(array, Unknowns.Drift)] = timing[4] / rig.SpeedOfSound / Unknowns.Seconds;
        }

        return values;
    }

    /// <summary>The metres from its place in the rig at which arrival times alone put an array.</summary>
    public double ApparentMove(int array, Unknowns unknowns) => Timing(array, unknowns, rulerError: 0.3).SubVector(0, 3).L2Norm();

    /// <summary>Whether an array's events match the reference's better upside down.</summary>
    public bool IsInverted(int array) =>
        claps.Select((_, index) => Correlation(array, index).MaxBy(point => Math.Abs(point.Value))).All(peak => peak.Value < 0);

    /// <summary>
    /// Fits an array's move, delay and drift, all as metres of path, to how much later than the reference it heard each event.
    /// </summary>
    private Vector<double> Timing(int array, Unknowns unknowns, double rulerError)
    {
        var (start, own, first) = (unknowns.Start(), rig.Spheres[spheres[array]].Position, rig.Spheres[spheres[0]].Position);
        var design = Matrix<double>.Build.DenseOfRows(claps.Zip(Bearings, (clap, bearing) =>
            new[] { -bearing.X, -bearing.Y, -bearing.Z, 1, unknowns.Age(clap.Time) }));
        var paths = Vector<double>.Build.Dense(claps.Length, index =>
            rig.SpeedOfSound * Correlation(array, index).MaxBy(point => point.Value).Lag
            - (unknowns.Source(start, index) - own).Length + (unknowns.Source(start, index) - first).Length);
        double place = Math.Pow(PathError / rulerError, 2);
        double drift = Math.Pow(PathError * unknowns.DriftUnit / (LikelyDrift * Unknowns.Seconds * rig.SpeedOfSound), 2);
        var normal = design.TransposeThisAndMultiply(design) + Matrix<double>.Build.DenseOfDiagonalArray([place, place, place, 0, drift]);
        return normal.Solve(design.TransposeThisAndMultiply(paths));
    }

    /// <summary>That of an event at an array with the same at the reference, within 0.6 ms of what their onsets say.</summary>
    private IEnumerable<(double Lag, double Value)> Correlation(int array, int index)
    {
        var (own, first, clap) = (arrivals[array][index].Spectrum, arrivals[0][index].Spectrum, claps[index]);
        Complex[] cross = [.. own.Select((value, bin) => clap.Weights[bin] * value * Complex.Conjugate(first[bin]))];
        double At(double lag) =>
            frequencies.Zip(cross, (hertz, value) => (value * Complex.Exp(new(0, -2 * Math.PI * hertz * lag))).Real).Sum();
        return Enumerable.Range(-150, 301).Select(step => clap.Lags[array] + 4e-6 * step).Select(lag => (lag, At(lag)));
    }

    /// <summary>For each event, the plane wave that best explains one sphere's pressures, and its spectrum at the centre.</summary>
    private (Vector3D, Complex[])[] Arrivals(int sphere, out double explained, CancellationToken cancellation)
    {
        var (alone, channels) = (new Rig(rig.EnabledGeometry.Arrays[sphere].At(Vector3D.Zero)), rig.EnabledChannelsOf(sphere));
        var amplitudes = new Complex[claps.Length, Directions.Length, frequencies.Length];
        var scores = Array.ConvertAll(claps, _ => new double[Directions.Length]);
        foreach (var (bin, hertz) in frequencies.Index())
        {
            var model = FrequencySweep.Model(alone, hertz, rig.SpeedOfSound, new() { Tolerance = 1e-2, MaxThreads = 1 });
            var steering = model.CapsulePressures(Directions.Select(direction => new PlaneWave(model.Wavenumber, direction)), cancellation)
                .ToColumnArrays();
            foreach (var (index, clap) in claps.Index())
            {
                var heard = Array.ConvertAll(channels, channel => clap.Pressures[channel, bin]);
                foreach (var (direction, expected) in steering.Index())
                {
                    double power = Vectors.SquaredNorm(expected);
                    amplitudes[index, direction, bin] = Vectors.Dot(expected, heard) / power;
                    scores[index][direction] += clap.Weights[bin] * power * amplitudes[index, direction, bin].SquaredMagnitude();
                }
            }
        }

        explained = scores.Sum(score => score.Max());
        return [.. scores.Select((score, index) =>
        {
            // The mean of the directions that are nearly as good lies between the points of the grid.
            int best = Array.IndexOf(score, score.Max());
            var mean = Directions.Zip(score).Where(point => point.First.AngleTo(Directions[best]) < 30)
                .Aggregate(Vector3D.Zero, (sum, point) => sum + Math.Max(0, point.Second - 0.85 * score[best]) * point.First);
            return (mean.DirectionOrUp(), frequencies.Select((_, bin) => amplitudes[index, best, bin]).ToArray());
        })];
    }
}
