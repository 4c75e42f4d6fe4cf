using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Rigs;
using MsHoa.Fields;

namespace MsHoa.Audio.Calibration;

/// <summary>How far some sightings are from a rig and its sources, as −2 ln of their likelihood.</summary>
internal sealed class SightingMisfit(int arrays, int unknowns) : NormalEquations(unknowns)
{
    /// <summary>The losses at which a bearing and a delay are as likely to be of something else, at odds of about 1 in 20.</summary>
    private const double StrayBearing = 24, StrayDelay = 18;

    private double error;

    public override double Error => error;

    /// <summary>The share of each array's views, with none counted as worse than a stray one.</summary>
    public double[] ByArray { get; } = new double[arrays];

    /// <summary>For each bearing, the square of its miss over its error.</summary>
    public List<double> Squares { get; } = [];

    public void Add(int array, double bearingLoss, double delayLoss)
    {
        error += bearingLoss + delayLoss;
        ByArray[array] += Math.Min(bearingLoss, StrayBearing) + Math.Min(delayLoss, StrayDelay);
    }
}

/// <summary>
/// Holds straight lines from sources to arrays against the bearings and delays that were heard. Errors follow Student's t, so that an
/// echo which was taken for a source pulls little.
/// </summary>
internal sealed class SightingModel(Unknowns unknowns, Sighting[] sightings, double speedOfSound)
{
    /// <summary>The degrees of freedom of that distribution.</summary>
    private const double Freedom = 4;

    /// <summary>In the units of <see cref="Unknowns"/>.</summary>
    private const double Step = 1e-4;

    /// <summary>Sources are free. This stiffness only keeps the equations regular.</summary>
    private const double SourceStiffness = 1e-4;

    /// <summary>A fit ends once a step could gain no more than this part of its value.</summary>
    private const double Precision = 2e-3;

    /// <summary>A source is started at the best of these nearnesses, in one over metres, along the bearings of so many arrays.</summary>
    private const int MostAnchors = 3;
    private static readonly double[] Nearnesses = [.. Enumerable.Range(0, 30).Select(step => 4 * Math.Pow(0.8, step))];

    /// <summary>Where a source is best started, for arrays that stand and face like some spheres, and how ill it fits there.</summary>
    public static (Place Place, double Error) Start(Sighting sighting, RigSphere[] arrays, double speedOfSound)
    {
        var (best, residuals) = ((Place: default(Place), Error: double.PositiveInfinity), new Residual[arrays.Length]);
        foreach (var (view, array) in sighting.Views.Zip(arrays).OrderBy(own => own.First.BearingError).Take(MostAnchors))
        {
            foreach (double nearness in Nearnesses)
            {
                var place = new Place(array.Position, view.BearingFrom(array), nearness);
                for (int other = 0; other < arrays.Length; other++)
                {
                    residuals[other] = Residual.Of(sighting.Views[other], arrays[other], place.Position, lateness: 0, speedOfSound);
                }

                // Delays would mislead where a clock is off, and bearings alone bring a source near enough.
                double error = residuals.Zip(sighting.Views, (own, seen) => Loss(own.BearingSquare(seen), dimensions: 2)).Sum();
                best = error < best.Error ? (place, error) : best;
            }
        }

        return best;
    }

    /// <summary>Fits the unknowns, with a latitude for each array.</summary>
    public PoseFit<SightingMisfit> Fit(Latitude[] arrays)
    {
        var ofSources = Enumerable.Repeat(SourceStiffness, unknowns.Count - unknowns.ArrayCount);
        var fit = new PoseFit<SightingMisfit>(Compare, [.. arrays.SelectMany(array => array.Stiffness(unknowns)), .. ofSources], Precision);
        fit.Minimize(WithDelays(arrays));
        return fit;
    }

    /// <summary>
    /// The start of a fit, with each free delay at the median of what the sightings say against an array that is in step.
    /// </summary>
    private double[] WithDelays(Latitude[] arrays)
    {
        double[] values = unknowns.Start();
        int inStep = Math.Max(0, Array.FindIndex(arrays, array => array.Seconds < Latitude.AnySeconds));
        double Late(int index, int array) =>
            sightings[index].Views[array].Delay - (unknowns.Source(values, index) - arrays[array].Sphere.Position).Length / speedOfSound;
        foreach (int array in Enumerable.Range(0, arrays.Length).Where(array => arrays[array].Seconds >= Latitude.AnySeconds))
        {
            var delays =
                from own in sightings.Index()
                where own.Item.Views[array].HasDelay && own.Item.Views[inStep].HasDelay
                select Late(own.Index, array) - Late(own.Index, inStep);
            values[Unknowns.Of(array, Unknowns.Delay)] = delays.DefaultIfEmpty().Median() / Unknowns.Seconds;
        }

        return values;
    }

    private SightingMisfit Compare(double[] values, bool withSlopes)
    {
        var misfit = new SightingMisfit(unknowns.Spheres.Length, unknowns.Count);
        var arrays = Array.ConvertAll(unknowns.Spheres, sphere => unknowns.Sphere(values, sphere));
        var nudged = withSlopes ? Enumerable.Range(0, unknowns.ArrayCount).Select(index => Nudged(values, index)).ToArray() : [];
        RigSphere[] nudgedArrays = [.. nudged.Select((own, index) => unknowns.Sphere(own, unknowns.Spheres[index / Unknowns.PerArray]))];
        foreach (var (index, (time, views)) in sightings.Index())
        {
            Residual At(int array, RigSphere sphere, double[] clocks, Vector3D place) =>
                Residual.Of(views[array], sphere, place, unknowns.Lateness(clocks, array, time), speedOfSound);
            var (source, ofEvent) = (unknowns.Source(values, index), unknowns.OfEvent(index));
            Residual[] residuals = [.. arrays.Select((sphere, array) => At(array, sphere, values, source))];
            var weights = Weigh(residuals, views, misfit, out double moment);
            if (withSlopes)
            {
                Vector3D[] moved =
                    [.. Enumerable.Range(ofEvent, Unknowns.PerEvent).Select(own => unknowns.Source(Nudged(values, own), index))];
                (int, Residual)[] Slopes(int array) =>
                [
                    .. Enumerable.Range(Unknowns.Of(array, 0), Unknowns.PerArray)
                        .Select(own => (own, At(array, nudgedArrays[own], nudged[own], source).SlopeFrom(residuals[array]))),
                    .. moved.Select((place, axis) => (ofEvent + axis, At(array, arrays[array], values, place).SlopeFrom(residuals[array]))),
                ];
                AddEquations(misfit, residuals, weights, moment, Slopes);
            }
        }

        return misfit;
    }

    private static double Loss(double square, int dimensions) => (Freedom + dimensions) * Math.Log(1 + square / Freedom);

    /// <summary>The slope of that loss against the square.</summary>
    private static double Trust(double square, int dimensions) => (Freedom + dimensions) / (Freedom + square);

    private static double[] Nudged(double[] values, int index)
    {
        double[] nudged = [.. values];
        nudged[index] += Step;
        return nudged;
    }

    /// <summary>Adds each view's loss, and returns its weights. The shared moment is whichever fits best.</summary>
    private static (double Bearing, double Delay)[] Weigh(Residual[] residuals, View[] views, SightingMisfit misfit, out double moment)
    {
        const int Rounds = 4;
        double Square(int array, double from) => Math.Pow((residuals[array].Delay - from) / views[array].DelayError, 2);
        double Weight(int array, double from) => Trust(Square(array, from), dimensions: 1) / Math.Pow(views[array].DelayError, 2);
        int[] timed = [.. Enumerable.Range(0, views.Length).Where(array => views[array].HasDelay)];
        double best = timed.Select(array => residuals[array].Delay).DefaultIfEmpty()
            .MinBy(from => timed.Sum(array => Loss(Square(array, from), dimensions: 1)));
        for (int round = 0; round < Rounds && timed.Length > 0; round++)
        {
            best = timed.Sum(array => Weight(array, best) * residuals[array].Delay) / timed.Sum(array => Weight(array, best));
        }

        var weights = new (double, double)[views.Length];
        for (int array = 0; array < views.Length; array++)
        {
            double square = residuals[array].BearingSquare(views[array]);
            misfit.Add(array, Loss(square, dimensions: 2), Loss(Square(array, best), dimensions: 1));
            misfit.Squares.AddRange(views[array].HasBearing ? [square] : []);
            weights[array] = (Trust(square, dimensions: 2) / Math.Pow(views[array].BearingError, 2), Weight(array, best));
        }

        moment = best;
        return weights;
    }

    /// <summary>Adds one sighting's normal equations, with its shared moment projected out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddEquations(
        SightingMisfit misfit, Residual[] residuals, (double Bearing, double Delay)[] weights, double moment,
        Func<int, (int, Residual)[]> slopes)
    {
        double[] onMoment = new double[misfit.Gradient.Count], hessian = misfit.Hessian.AsColumnMajorArray();
        double delayWeights = double.Epsilon;
        for (int array = 0; array < residuals.Length; array++)
        {
            var (own, weight) = (slopes(array), weights[array]);
            foreach (var (row, slope) in own)
            {
                misfit.Gradient[row] += slope.Times(residuals[array] with { Delay = residuals[array].Delay - moment }, weight);
                onMoment[row] += weight.Delay * slope.Delay;
                foreach (var (column, other) in own)
                {
                    hessian[column * onMoment.Length + row] += slope.Times(other, weight);
                }
            }

            delayWeights += weight.Delay;
        }

        for (int column = 0; column < onMoment.Length; column++)
        {
            for (int row = 0; row < onMoment.Length && onMoment[column] != 0; row++)
            {
                hessian[column * onMoment.Length + row] -= onMoment[row] * onMoment[column] / delayWeights;
            }
        }
    }

    /// <summary>What the model gives for a view, less what was heard: a chord between bearings, and seconds.</summary>
    private readonly record struct Residual(Vector3D Bearing, double Delay)
    {
        public static Residual Of(View view, RigSphere array, Vector3D source, double lateness, double speedOfSound)
        {
            var way = source - array.Position;
            return new(way.DirectionOrUp() - view.BearingFrom(array), way.Length / speedOfSound + lateness - view.Delay);
        }

        public double BearingSquare(View view) => Bearing.Dot(Bearing) / (view.BearingError * view.BearingError);

        public Residual SlopeFrom(Residual before) => new((Bearing - before.Bearing) / Step, (Delay - before.Delay) / Step);

        public double Times(Residual other, (double Bearing, double Delay) weight) =>
            weight.Bearing * Bearing.Dot(other.Bearing) + weight.Delay * Delay * other.Delay;
    }
}
