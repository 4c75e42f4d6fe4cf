using System.Runtime.CompilerServices;

namespace MsHoa;

/// <summary>Argument guards. Each returns its value, or throws an exception that names the argument and the value.</summary>
internal static class Require
{
    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsFinite(value) ? value : throw Invalid(name, $"{name} must be finite, but is {value}.");

    public static Complex Finite(Complex value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Complex.IsFinite(value) ? value : throw Invalid(name, $"{name} must be finite, but is {value}.");

    public static Vector3D Finite(Vector3D value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsFinite(value.X + value.Y + value.Z) ? value : throw Invalid(name, $"{name} must be finite, but is {value}.");

    public static void AllFinite(ReadOnlySpan<Complex> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        for (int index = 0; index < values.Length; index++)
        {
            if (!Complex.IsFinite(values[index]))
            {
                throw Invalid(name, $"{name} must be finite, but element {index} is {values[index]}.");
            }
        }
    }

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value > 0 && double.IsFinite(value) ? value : throw Invalid(name, $"{name} must be positive and finite, but is {value}.");

    public static Wavenumber Positive(Wavenumber value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value.Value > 0 ? value : throw Invalid(name, $"{name} must be positive, but is {value}.");

    public static int InRange(int value, int least, int most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= least && value <= most ? value : throw Invalid(name, $"{name} must be from {least} to {most}, but is {value}.");

    public static double InRange(double value, double least, double most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= least && value <= most ? value : throw Invalid(name, $"{name} must be from {least:G4} to {most:G4}, but is {value}.");

    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : struct, Enum =>
        Enum.IsDefined(value)
            ? value
            : throw Invalid(name, $"{name} must be one of {string.Join(", ", Enum.GetNames<T>())}, but is {value}.");

    /// <summary>The unit vector along <paramref name="value"/>.</summary>
    public static Vector3D Direction(Vector3D value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Finite(value, name).Length > 0 ? value.DirectionOrUp() : throw Invalid(name, $"{name} must not be zero, but is {value}.");

    public static void Length(int actual, int expected, string name)
    {
        if (actual != expected)
        {
            throw Invalid(name, $"{name} must have {expected} elements, but has {actual}.");
        }
    }

    public static void SameWavenumber(Wavenumber actual, Wavenumber expected, string name)
    {
        if (!expected.Matches(actual))
        {
            throw Invalid(name, $"{name} has the wavenumber {actual}, but {expected} is needed.");
        }
    }

    /// <summary>The message of a failed check, without the name of a parameter that the user of a file or a command never saw.</summary>
    public static string Cause(ArgumentException failure) =>
        failure.Message.Replace($" (Parameter '{failure.ParamName}')", "", StringComparison.Ordinal);

    public static ArgumentException Invalid(string name, FormattableString message) => new(FormattableString.Invariant(message), name);
}
