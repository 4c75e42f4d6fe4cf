using System.CommandLine;
using System.Globalization;

namespace MsHoa.Cli.Commands;

/// <summary>Kinds of option, each with an error that says what it takes.</summary>
internal static class Flag
{
    /// <summary>An option whose text <paramref name="parse"/> turns into a value, or into null if it is not what was expected.</summary>
    public static Option<T?> Parsed<T>(string name, string description, string placeholder, string expected, Func<string, T?> parse)
        where T : struct => new(name)
        {
            Description = description,
            HelpName = placeholder,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                var value = result.Tokens is [var token] ? parse(token.Value) : null;
                if (value is null && result.Tokens.Count > 0)
                {
                    result.AddError($"{name} takes {expected}, not '{result.Tokens[0].Value}'.");
                }

                return value;
            },
        };

    public static Option<int?> Whole(string name, string description, int least, int most) => Parsed<int>(
        name,
        description,
        "n",
        $"a whole number from {least} to {most}",
        text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most ? value : null);

    public static Option<double?> Real(string name, string description, string placeholder, double least, double most) => Parsed<double>(
        name,
        description,
        placeholder,
        $"a number from {least} to {most}",
        text => Numbers(text) is [var value] && value >= least && value <= most ? value : null);

    public static Option<Vector3D?> Position(string name, string description, double farthest) => Parsed<Vector3D>(
        name,
        description,
        "x,y,z",
        $"x,y,z in metres, within {farthest} m of the origin",
        text => Numbers(text) is [var x, var y, var z] && new Vector3D(x, y, z) is var point && point.Length <= farthest ? point : null);

    public static Option<Vector3D?> Direction(string name, string description) => Parsed<Vector3D>(
        name,
        description,
        "az,el",
        "azimuth,elevation in degrees, with the elevation from -90 to 90",
        text => Numbers(text) is [var azimuth, >= -90 and <= 90 and var elevation] ? Vector3D.FromAngles(azimuth, elevation) : null);

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        string[] names = Array.ConvertAll(Enum.GetNames<T>(), choice => choice.ToLowerInvariant());
        return Parsed<T>(
            name,
            description,
            string.Join('|', names),
            string.Join(" or ", names),
            text => names.Contains(text.ToLowerInvariant()) ? Enum.Parse<T>(text, ignoreCase: true) : null);
    }

    public static Option<string?> File(string name, string description, string placeholder, bool required = false) =>
        new(name) { Description = description, HelpName = placeholder, Required = required };

    public static Option<string?> Output(string description, string placeholder = "OUT.wav", bool required = true) =>
        new("--output", "-o") { Description = description, HelpName = placeholder, Required = required };

    public static Option<int?> Rate(string description) => Whole("--rate", description, Audio.Limits.LeastRate, Audio.Limits.MostRate);

    /// <summary>The finite numbers between commas; none if any part is not one.</summary>
    public static double[] Numbers(string text)
    {
        double[] numbers = Array.ConvertAll(
            text.Split(','), part =>
                double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN);
        return numbers.All(double.IsFinite) ? numbers : [];
    }
}
