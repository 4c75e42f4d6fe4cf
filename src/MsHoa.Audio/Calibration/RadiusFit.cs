using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// Finds each array's acoustic radius. That hardly trades against anything else that is fitted, so it is found in turns with the rest.
/// </summary>
internal static class RadiusFit
{
    /// <summary>The turns of fitting the radii and then the rest.</summary>
    public const int Rounds = 2;

    /// <summary>The first search covers this many steps of this ratio either way, which is a quarter.</summary>
    private const int RoughSteps = 6;
    private const double RoughStep = 1.04;

    /// <summary>The part of the radius between the three points of a parabola, and the most of those that one turn may move.</summary>
    private const double FineStep = 0.005, MostFineSteps = 8;

    /// <summary>The rig with the radius at which plane waves best explain each array as if it were alone.</summary>
    public static RecordingRig Rough(RecordingRig rig, int[] spheres, Clap[] claps, double[] frequencies, Workers workers)
    {
        var trials = (from step in Enumerable.Range(-RoughSteps, 2 * RoughSteps + 1)
                      let scale = Math.Pow(RoughStep, step)
                      let trial = Scaled(rig, sphere => spheres.Contains(sphere) ? scale : 1)
                      where trial is not null
                      select (Scale: scale, new FirstGuess(trial, spheres, claps, frequencies, workers).Explained)).ToArray();
        double Best(int sphere) =>
            Array.IndexOf(spheres, sphere) is >= 0 and var array ? trials.MaxBy(trial => trial.Explained[array]).Scale : 1;
        return Scaled(rig, Best) ?? rig;
    }

    /// <summary>The fit's rig with each radius moved to where the full model errs least.</summary>
    public static RecordingRig Fine(RigFit fit, Workers workers)
    {
        var model = fit.Model;
        double? Error(int sphere, double scale) => Scaled(model.Rig, other => other == sphere ? scale : 1) is { } trial
            ? model.With(trial).Compare(fit.Values, withSlopes: false, workers)?.Total.Error
            : null;
        double Best(int sphere)
        {
            if (!model.Unknowns.Spheres.Contains(sphere)
                || (Error(sphere, 1 - FineStep), Error(sphere, 1), Error(sphere, 1 + FineStep)) is not ({ } below, { } here, { } above))
            {
                return 1;
            }

            double curvature = below - 2 * here + above;
            return curvature > 0 ? 1 + FineStep * Math.Clamp((below - above) / (2 * curvature), -MostFineSteps, MostFineSteps) : 1;
        }

        return Scaled(model.Rig, Best) is { } best && model.With(best).Compare(fit.Values, withSlopes: false, workers) is not null
            ? best
            : model.Rig;
    }

    /// <summary>Null if spheres would overlap, or pass a limit.</summary>
    private static RecordingRig? Scaled(RecordingRig rig, Func<int, double> scaleOf)
    {
        RigSphere[] spheres = [.. rig.Spheres.Select((sphere, index) =>
            sphere with { Array = sphere.Array.WithRadius(scaleOf(index) * sphere.Array.Radius) })];
        try
        {
            return new(spheres, rig.SpeedOfSound);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
