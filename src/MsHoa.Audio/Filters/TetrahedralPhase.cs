using MsHoa.Audio.Rigs;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Audio.Filters;

/// <summary>
/// Keeps directions right on a tetrahedral microphone. Its four capsules take order 2 for order 1. Least squares leaves that alias partly
/// in phase with the pressure, where it bends the intensity vector: by 7° at 2.7 kHz. Turning order 1 until the alias is in quadrature
/// takes most of that away, and costs up to 3 dB more error in the waveform.
/// </summary>
internal static class TetrahedralPhase
{
    /// <summary>The ka over which the turn sets in. Below them least squares is within a degree, and is left alone.</summary>
    private const double OnsetStart = 0.2, OnsetEnd = 0.7;

    /// <summary>The ka over which it ends. Past them higher orders alias too, and no phase helps.</summary>
    private const double FadeStart = 1.4, FadeEnd = 2.4;

    /// <summary>
    /// The factor for order 1 at each bin, in the sign of an FFT; null unless the rig is of such microphones, alike and far apart.
    /// </summary>
    public static Complex[]? Of(RecordingRig rig, FirGrid grid)
    {
        var arrays = rig.EnabledGeometry.Arrays.Where(array => array.CapsuleCount > 0).ToArray();
        var (radius, pattern) = (arrays[0].Radius, arrays[0].Pattern);
        bool IsSuch(SphericalArray array) =>
            array is { CapsuleCount: 4, Pattern: > 0 and < 1 } && (array.Radius, array.Pattern) == (radius, pattern);
        return arrays.All(IsSuch) && RigGroup.Of(rig).Length == arrays.Length
            ? [.. Enumerable.Range(0, grid.LastBin + 1).Select(bin =>
                Turn(2 * Math.PI * grid.Frequency(bin) / rig.SpeedOfSound * radius, pattern))]
            : null;
    }

    /// <summary>A capsule hears order n as iⁿ (α j_n − i (1 − α) j_n′).</summary>
    private static Complex Turn(double ka, double pattern)
    {
        double part =
            (1 - FirGrid.Falling((ka - OnsetStart) / (OnsetEnd - OnsetStart))) * FirGrid.Falling((ka - FadeStart) / (FadeEnd - FadeStart));
        if (part == 0)
        {
            return 1;
        }

        Span<double> values = stackalloc double[3], slopes = stackalloc double[3];
        SphericalBessel.J(ka, values, slopes);
        Complex first = new(pattern * values[1], -(1 - pattern) * slopes[1]), second = new(pattern * values[2], -(1 - pattern) * slopes[2]);
        return Complex.FromPolarCoordinates(1, part * (first / second).Phase);
    }
}
