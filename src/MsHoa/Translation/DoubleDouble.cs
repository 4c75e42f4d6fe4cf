using System.Runtime.CompilerServices;

namespace MsHoa.Translation;

/// <summary>A number with about 32 digits, as the unevaluated sum of two doubles (Dekker).</summary>
internal readonly record struct DoubleDouble(double High, double Low = 0)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator +(DoubleDouble left, DoubleDouble right)
    {
        double sum = left.High + right.High, taken = sum - left.High;
        return Normalized(sum, left.High - (sum - taken) + (right.High - taken) + (left.Low + right.Low));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator -(DoubleDouble left, DoubleDouble right) => left + new DoubleDouble(-right.High, -right.Low);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DoubleDouble operator *(DoubleDouble left, DoubleDouble right)
    {
        double product = left.High * right.High;
        return Normalized(
            product, Math.FusedMultiplyAdd(left.High, right.High, -product) + (left.High * right.Low + left.Low * right.High));
    }

    /// <summary>√(numerator / denominator) for whole numbers that a double holds exactly, by one Newton step.</summary>
    public static DoubleDouble RootOfRatio(double numerator, double denominator)
    {
        var root = new DoubleDouble(Math.Sqrt(numerator / denominator));
        var error = new DoubleDouble(numerator) - root * root * new DoubleDouble(denominator);
        return numerator == 0 ? default : Normalized(root.High, error.High / (2 * root.High * denominator));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DoubleDouble Normalized(double high, double low) => new(high + low, low - (high + low - high));
}
