using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Filters;

/// <summary>Finds the band in which a rig hears the pressure at a point, from a few test frequencies, and from that its anchor.</summary>
internal sealed class Hearing
{
    /// <summary>The ka, over the root of its capsules, up to which a sphere hears its own centre: 9.6 kHz for an em32.</summary>
    private const double AliasingKa = 1.3;

    /// <summary>The part of that band in which a point is heard if it is inside the rig. The middle of square4 has 0.7.</summary>
    private const double InsideShare = 0.6;

    /// <summary>
    /// The anchor is home an octave above the band. The distance at which a rig hears falls as one over the frequency, and so it is
    /// heard all the way.
    /// </summary>
    private const double SlideRatio = 2;

    /// <summary>Near aliasing the way home is short and following is dear, so the slide ends there, or this much above the band.</summary>
    private const double ShortestSlideRatio = 1.2;

    private const double LowestHertz = 20, StepsPerOctave = 3;

    private readonly RecordingRig rig;
    private readonly double highest, aliasing;

    /// <summary>For filters that reach up to <paramref name="highest"/> hertz.</summary>
    public Hearing(RecordingRig rig, double highest)
    {
        (this.rig, this.highest) = (rig, highest);
        aliasing = rig.EnabledSpheres.Max(Aliasing);
        double last = Math.Min(aliasing, highest);
        int steps = (int)Math.Max(0, StepsPerOctave * Math.Log2(last / LowestHertz));
        Frequencies = [.. Enumerable.Range(0, steps + 1).Select(step => last * Math.Pow(2, (step - steps) / StepsPerOctave))];
        HomeFrom = ShortestSlideRatio * aliasing;
    }

    /// <summary>The quality of the pressure at a point, at one of <see cref="Frequencies"/>.</summary>
    public delegate OrderQuality Gauge(int index, Vector3D point);

    /// <summary>The test frequencies in hertz, ascending.</summary>
    public double[] Frequencies { get; }

    /// <summary>The hertz from which every anchor is home.</summary>
    public double HomeFrom { get; }

    /// <summary>The anchor of a listener who stays in place, for which the model is solved at a few frequencies.</summary>
    public static Anchor AnchorOf(RecordingRig rig, FilterOptions options, double highest, Workers workers)
    {
        if (!options.Anchored || rig.NearestArray(options.Listener) == options.Listener)
        {
            return Anchor.Fixed(options.Listener);
        }

        var hearing = new Hearing(rig, highest);
        OrderQuality Solve(int index, Vector3D point)
        {
            var bin = BinEncoder.At(rig, hearing.Frequencies[index], options, workers);
            return OrderQuality.OfOwn(bin.Encoder.Weights(point, 0, workers), bin.Response, options.Sigma, workers)[0];
        }

        double band = hearing.AccurateUpTo(options.Listener, Solve);
        return hearing.Towards(hearing.HomeOfResting(options.Listener, band), options.Listener, band);
    }

    /// <summary>The hertz up to which the pressure at a point is usable, by bisection. It does not allocate.</summary>
    public double AccurateUpTo(Vector3D point, Gauge gauge)
    {
        var (usable, unusable) = (-1, Frequencies.Length);
        double under = 0, over = 0;
        while (unusable - usable > 1)
        {
            int middle = (usable + unusable) / 2;
            double excess = gauge(middle, point).ExcessErrorDb;
            (usable, under, unusable, over) = excess <= 0 ? (middle, excess, unusable, over) : (usable, under, middle, excess);
        }

        if (usable < 0 || unusable == Frequencies.Length)
        {
            return usable < 0 ? 0 : Frequencies[usable];
        }

        return double.Lerp(Frequencies[usable], Frequencies[unusable], under / (under - over));
    }

    /// <summary>A point that is heard nearly as far up as a sphere's centre is its own home. Any other has the nearest centre.</summary>
    public Vector3D HomeOfResting(Vector3D point, double accurateUpTo)
    {
        int nearest = rig.EnabledSpheres.MinBy(sphere => (rig.Spheres[sphere].Position - point).Length);
        return accurateUpTo >= Math.Min(InsideShare * Aliasing(nearest), highest) ? point : rig.Spheres[nearest].Position;
    }

    public Anchor Towards(Vector3D home, Vector3D listener, double accurateUpTo)
    {
        double end = Math.Clamp(aliasing, ShortestSlideRatio * accurateUpTo, SlideRatio * accurateUpTo);
        return new(listener, home, accurateUpTo, home == listener ? 0 : end);
    }

    private double Aliasing(int sphere)
    {
        var array = rig.EnabledGeometry.Arrays[sphere];
        return AliasingKa * Math.Sqrt(array.CapsuleCount) * rig.SpeedOfSound / (2 * Math.PI * array.Radius);
    }
}
