using MathNet.Numerics.LinearAlgebra;
using MsHoa.Audio.Calibration;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Checking;

/// <summary>Some sightings, explained by arrays that each have a latitude. A fit cannot wander where the sound says nothing.</summary>
internal sealed class Explanation
{
    public Explanation(Latitude[] arrays, Sighting[] sightings, double speedOfSound)
    {
        (Arrays, Sightings) = (arrays, sightings);
        var starts = Array.ConvertAll(arrays, array => array.Sphere);
        var places = Array.ConvertAll(sightings, sighting => SightingModel.Start(sighting, starts, speedOfSound).Place);
        var unknowns = new Unknowns(starts, [.. Enumerable.Range(0, arrays.Length)], places);
        var fit = new SightingModel(unknowns, sightings, speedOfSound).Fit(arrays);
        double[] values = [.. fit.Point];
        Fitted = [.. arrays.Select((_, array) => unknowns.Sphere(values, array))];
        Sources = [.. sightings.Select((_, index) => unknowns.Source(values, index))];
        Delays = [.. arrays.Select((_, array) => unknowns.Lateness(values, array, time: 0))];
        Misfit = MathNet.Numerics.Statistics.Statistics.Median(fit.Slopes.Squares);
        double Strain(int array) =>
            arrays[array].Stiffness(unknowns).Select((own, kind) => own * Math.Pow(values[Unknowns.Of(array, kind)], 2)).Sum();
        Blame = [.. fit.Slopes.ByArray.Select((error, array) => error + Strain(array))];

        // Laplace's approximation: a latitude has a price by as much as the sound narrows it.
        var covariance = fit.Hessian.Cholesky().Solve(CreateMatrix.DenseIdentity<double>(unknowns.Count, unknowns.ArrayCount));
        double narrowing = -covariance.SubMatrix(0, unknowns.ArrayCount, 0, unknowns.ArrayCount).Cholesky().DeterminantLn
            - arrays.SelectMany(array => array.Stiffness(unknowns)).Sum(Math.Log);
        Cost = Blame.Sum() + narrowing;
    }

    public Latitude[] Arrays { get; }

    public Sighting[] Sightings { get; }

    /// <summary>The arrays as they fit best.</summary>
    public RigSphere[] Fitted { get; }

    /// <summary>Metres.</summary>
    public Vector3D[] Sources { get; }

    /// <summary>For each array, the seconds by which it is late.</summary>
    public double[] Delays { get; }

    /// <summary>−2 ln of its probability, up to a constant.</summary>
    public double Cost { get; }

    /// <summary>The square of a typical bearing's miss over its error. It is about 1 if the errors are as the sightings say.</summary>
    public double Misfit { get; }

    /// <summary>Each array's share of the cost.</summary>
    public double[] Blame { get; }
}
