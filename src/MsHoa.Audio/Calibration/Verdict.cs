using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Calibration;

/// <summary>The checks that stand between a fit and a rig file. A confident wrong rig is worse than none.</summary>
internal static class Verdict
{
    private const double LeastSpreadDegrees = 40;

    /// <summary>The most of a sphere's direct sound that may stay unexplained: −13 dB.</summary>
    private const double MostResidual = 0.05;

    /// <summary>Metres. No ruler is this far out, so the fit has found some other sphere.</summary>
    private const double MostMove = 0.04;

    /// <summary>Standard uncertainties past which a rig is no better than a careful ruler: metres, degrees and seconds.</summary>
    private const double MostDistance = 0.0015, MostAngle = 1, MostDelay = 3e-6;

    public static void RequireSpread(Vector3D[] bearings)
    {
        double spread = bearings.Max(one => bearings.Max(one.AngleTo));
        if (spread < LeastSpreadDegrees)
        {
            throw new CalibrationException(
                $"All events come from one direction, within {spread:F0}°.", "Clap from all round the rig, and from above and below it.");
        }
    }

    public static void RequireFit(RigFit fit, FirstGuess guess, bool hasConverged)
    {
        var (rig, unknowns) = (fit.Model.Rig, fit.Model.Unknowns);
        var arrays = Enumerable.Range(1, unknowns.Spheres.Length - 1).ToArray();
        var (residual, worst) = fit.Model.Channels.GroupBy(rig.SphereOf)
            .Max(own => (Agreement.Sum(own.Select(fit.Misfit.OfChannel)).Residual, own.Key));
        bool fits = hasConverged && residual <= MostResidual;
        if (!fits && Array.Find(arrays, guess.IsInverted) is > 0 and var inverted)
        {
            throw new CalibrationException(
                $"The polarity of sphere {unknowns.Spheres[inverted] + 1} is the reverse of sphere {unknowns.Spheres[0] + 1}'s.",
                "Invert the channels of one of them.");
        }

        double[] apparent = fits ? [] : guess.ApparentMoves();
        double Move(int array) => fits
            ? Unknowns.Metres * Unknowns.Vector(fit.Values, Unknowns.Of(array, Unknowns.Position)).Length
            : apparent[array];

        // No order of the files could put a sphere more than twice across the rig, so such a move says only that the fit failed.
        if (arrays.Length > 0 && arrays.MaxBy(Move) is var moved && Move(moved) > MostMove && (fits || Move(moved) < 2 * rig.Extent))
        {
            throw new CalibrationException(
                $"Sphere {unknowns.Spheres[moved] + 1} seems to be {100 * Move(moved):F0} cm from where the rig puts it.",
                "The files are probably in the wrong order: give them in the rig's order, or correct the rig.");
        }

        if (!fits)
        {
            throw new CalibrationException(
                $"The fit did not converge: its residual on sphere {worst + 1} is {OrderQuality.Decibels(residual):F0} dB.",
                "Check the order of the files and each sphere's array, yaw and radius (--fit-radius), and record sharp claps at least 1 m from any surface.");
        }
    }

    public static void RequireCertain(IEnumerable<SphereCorrection> corrections)
    {
        foreach (var change in corrections)
        {
            var (sphere, distance, angle, delay) = (change.Sphere, change.Distance, change.Angle, change.Delay);
            if (!(distance.Uncertainty <= MostDistance && angle.Uncertainty <= MostAngle && delay.Uncertainty <= MostDelay))
            {
                throw new CalibrationException(
                    $"These events fix sphere {sphere + 1} only to {1e3 * distance.Uncertainty:F1} mm, {angle.Uncertainty:F1}° and {1e6 * delay.Uncertainty:F1} µs.",
                    "Check the radii, and record more claps from more directions, above and below too, away from any surface.");
            }
        }
    }
}
