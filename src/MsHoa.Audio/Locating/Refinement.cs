using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>Moves places uphill side by side, by Newton's method on differences across, up and along the line of sight.</summary>
internal static class Refinement
{
    /// <summary>Radians: about the spacing of the candidates, and no more than half of the narrowest beam.</summary>
    private const double FirstStep = 0.1, FirstStepOfBeam = 0.6;

    /// <summary>
    /// A step in nearness turns the bearings across the rig as far as a step across does, up to this factor for a narrow rig.
    /// </summary>
    private const double MostNearnessFactor = 10;

    private static readonly Vector3D[] Axes = [Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ];

    /// <summary>The place itself, and a step each way along each axis and along each two.</summary>
    private static readonly Vector3D[] Trials =
        [default, .. Axes.Concat([Axes[0] + Axes[1], Axes[0] + Axes[2], Axes[1] + Axes[2]]).SelectMany(step => new[] { step, -step })];

    /// <summary>The gain of the place of one index, from the evidence for it.</summary>
    public delegate double Gain(int index, ReadOnlySpan<float> evidence);

    public static Place[] Climb(SearchBand band, Func<Place[], MatrixView<float>> evidence, Place[] starts, Gain gain, int rounds)
    {
        double nearnessFactor = Math.Clamp(2 / band.Rig.Extent, 1, MostNearnessFactor);
        Place Moved(Place place, Vector3D by) =>
            place.Moved(by.X, by.Y, by.Z * nearnessFactor) is var moved && band.IsClear(moved) ? moved : place;
        Place[] places = [.. starts];
        double firstStep = Math.Min(FirstStep, FirstStepOfBeam / band.Groups.Max(group => band.SizeOf(group, ^1)));
        double[] steps = Array.ConvertAll(starts, _ => firstStep);
        for (int round = 0; round < rounds; round++)
        {
            var table = evidence([.. places.SelectMany((place, index) => Trials.Select(trial => Moved(place, steps[index] * trial)))]);
            for (int index = 0; index < places.Length; index++)
            {
                var top = Top(trial => gain(index, table.Column(Trials.Length * index + Array.IndexOf(Trials, trial))));
                places[index] = Moved(places[index], steps[index] * top);
                steps[index] /= top.Length < 0.5 ? 2 : 1;
            }
        }

        return places;
    }

    /// <summary>Towards the top of the quadratic through the trials, and at most a step along each of its own axes.</summary>
    private static Vector3D Top(Func<Vector3D, double> at)
    {
        var slope = CreateVector.Dense(3, axis => (at(Axes[axis]) - at(-Axes[axis])) / 2);
        double Bend(Vector3D step) => 2 * at(default) - at(step) - at(-step);
        double Entry(int one, int other) =>
            one == other ? Bend(Axes[one]) : (Bend(Axes[one] + Axes[other]) - Bend(Axes[one]) - Bend(Axes[other])) / 2;
        var bend = CreateMatrix.Dense(3, 3, (one, other) => Entry(Math.Min(one, other), Math.Max(one, other))).Evd(Symmetricity.Symmetric);
        var along = bend.EigenVectors.TransposeThisAndMultiply(slope);
        var top = bend.EigenVectors * along.MapIndexed((axis, rise) => rise == 0 ? 0 : rise / Math.Max(bend.D[axis, axis], Math.Abs(rise)));
        return new(top[0], top[1], top[2]);
    }
}
