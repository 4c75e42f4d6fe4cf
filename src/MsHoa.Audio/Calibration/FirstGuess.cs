using MathNet.Numerics.Statistics;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// Where the fit starts, from each sphere as if it were alone: the direction from which it heard each event, and when and how loud.
/// </summary>
internal sealed class FirstGuess
{
    /// <summary>Metres: how well arrival times agree with a plain path, and how well a ruler places a sphere.</summary>
    private const double PathError = 0.008, RulerError = 0.01;

    /// <summary>Degrees: how well an array is aimed by eye, and how well it tells a bearing beside its neighbours.</summary>
    private const double AimError = 10, BearingError = 10;

    /// <summary>Metres by which an array is let go, to see where its arrival times alone put it.</summary>
    private const double FreeMetres = 0.3;

    /// <summary>Metres from the edge of the rig to a clap: a step or two.</summary>
    private const double UsualRange = 1.3;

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
        var places = Array.ConvertAll(Bearings, bearing => new Place(rig.Middle, bearing, 1 / (UsualRange + rig.Extent / 2)));
        Unknowns =
            new(rig.Spheres, spheres, places) { MiddleTime = claps.Average(clap => clap.Time), TimeSpan = claps[^1].Time - claps[0].Time };
    }

    public Vector3D[] Bearings { get; }

    /// <summary>With the events where their bearings say.</summary>
    public Unknowns Unknowns { get; }

    /// <summary>For each array, the weighted power that those plane waves explain.</summary>
    public double[] Explained { get; }

    /// <summary>The unknowns with each array's gain, delay and drift filled in.</summary>
    public double[] Values()
    {
        double[] values = Unknowns.Start(), fitted = Fitted(RulerError);
        for (int array = 1; array < spheres.Length; array++)
        {
            double Level(int of, int index) => OrderQuality.Decibels(Vectors.SquaredNorm(arrivals[of][index].Spectrum));
            var (delay, drift) = (Unknowns.Of(array, Unknowns.Delay), Unknowns.Of(array, Unknowns.Drift));
            (values[delay], values[drift]) = (fitted[delay], fitted[drift]);
            values[Unknowns.Of(array, Unknowns.Gain)] =
                claps.Select((_, index) => Level(array, index) - Level(0, index)).Median() / Unknowns.Decibels;
        }

        return values;
    }

    /// <summary>For each array, the metres from its place in the rig at which arrival times put it; 0 if they say nothing.</summary>
    public double[] ApparentMoves()
    {
        double[] fitted = Fitted(FreeMetres);
        double Move(int sphere) => (Unknowns.Sphere(fitted, sphere).Position - rig.Spheres[sphere].Position).Length;
        return [.. spheres.Select((sphere, array) => HearsAsReference(array) ? Move(sphere) : 0)];
    }

    /// <summary>Whether an array's events match the reference's better upside down.</summary>
    public bool IsInverted(int array) =>
        claps.Select((_, index) => Correlation(array, index).MaxBy(point => Math.Abs(point.Value))).All(peak => peak.Value < 0);

    /// <summary>
    /// Whether an array hears the events as far apart as the reference does. That holds however it faces, unless its channels are mixed up.
    /// </summary>
    private bool HearsAsReference(int array)
    {
        IEnumerable<double> Angles(int of) =>
            arrivals[of].SelectMany(one => arrivals[of].Select(other => one.Direction.AngleTo(other.Direction)));
        return Angles(array).Zip(Angles(0), (own, first) => Math.Abs(own - first)).Average() < BearingError;
    }

    /// <summary>The unknowns that fit the bearings and the arrival times, if each array but the first may be some metres off.</summary>
    private double[] Fitted(double metres)
    {
        View ViewOf(int array, int index) => new(
            rig.Spheres[spheres[array]].Orientation.Inverse.Apply(arrivals[array][index].Direction),
            double.DegreesToRadians(BearingError),
            Correlation(array, index).MaxBy(point => point.Value).Lag,
            PathError / rig.SpeedOfSound);
        Sighting[] sightings =
            [.. claps.Select((clap, index) => new Sighting(clap.Time, [.. spheres.Select((_, array) => ViewOf(array, index))]))];
        Latitude Free(int sphere) =>
            new(rig.Spheres[sphere])
            {
                Metres = metres,
                Yaw = AimError,
                Tilt = AimError,
                Seconds = Latitude.AnySeconds,
                Drift = LikelyDrift
            };
        Latitude[] latitudes = [Latitude.Held(rig.Spheres[spheres[0]]), .. spheres.Skip(1).Select(Free)];
        return [.. new SightingModel(Unknowns, sightings, rig.SpeedOfSound).Fit(latitudes).Point];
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
