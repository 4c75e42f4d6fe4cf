using MathNet.Numerics;

namespace MsHoa.Benchmarks;

internal static class PowerLaw
{
    /// <summary>The p of value ∝ sizeᵖ, by least squares on the logarithms.</summary>
    public static double Exponent(IEnumerable<(double Size, double Value)> points)
    {
        var logarithms = points.Select(point => (X: Math.Log(point.Size), Y: Math.Log(point.Value))).ToArray();
        return Fit.Line(Array.ConvertAll(logarithms, point => point.X), Array.ConvertAll(logarithms, point => point.Y)).B;
    }
}
