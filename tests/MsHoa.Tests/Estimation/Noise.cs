namespace MsHoa.Tests.Estimation;

internal static class Noise
{
    public static Complex[] WithNoise(Complex[] pressures, Random random, double snrDb = 40)
    {
        double deviation = Checks.Norm(pressures) / Math.Sqrt(2 * pressures.Length) * Math.Pow(10, -snrDb / 20);
        return [.. pressures.Zip(random.ComplexValues(pressures.Length), (pressure, noise) => pressure + deviation * noise)];
    }
}
