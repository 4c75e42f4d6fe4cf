using System.Text.RegularExpressions;

namespace MsHoa.Audio.Files;

/// <summary>Tells which quantity a heading of a path file gives, in the spellings of trackers, phones and game engines.</summary>
internal static partial class PathHeading
{
    /// <summary>The names for time, best first: a count from the start, a plain name, and any other clock.</summary>
    public static string[] Times { get; } = ["elapsed", "time", "clock"];

    /// <summary>The name of a quantity, and its unit. A heading that is not known keeps its own words as its name.</summary>
    public static (string Name, string Unit) Parse(string[] words)
    {
        string[] own = [.. words.Where(word => word != "in")];
        string unit = own.Length > 1 ? own.LastOrDefault(Unit().IsMatch, "") : "";
        string rest = string.Concat(own.Where(word => word != unit));
        if (unit == "" && GluedUnit().Match(rest) is { Success: true } glued)
        {
            (rest, unit) = (rest[..glued.Index], glued.Value);
        }

        string? name = rest switch
        {
            "elapsed" or "elapsedtime" or "timeelapsed" when unit.StartsWith('s') => "elapsed",
            "time" or "t" or "seconds" => "time",
            _ when Clock().IsMatch(rest) => "clock",
            _ when Quaternion().IsMatch(rest) => $"q{rest[^1]}",
            _ => Axis().Match(rest) is { Success: true } axis ? axis.Groups[1].Value
                : Angle().Match(rest) is { Success: true } angle ? angle.Groups[1].Value
                : null,
        };

        // A plain name with some other word after it has a unit that is not known, which must not pass for the usual one.
        return name is not null ? (name, rest is "ms" or "millis" or "milliseconds" ? "ms" : unit)
            : own is ["time" or "x" or "y" or "z" or "yaw" or "pitch" or "roll", var other] && !Derived().IsMatch(other) ? (own[0], other)
            : (rest, unit);
    }

    /// <summary>Whether a name that is not used may be meant as a part of the head's orientation.</summary>
    public static bool LooksLikeRotation(string name) => Rotation().IsMatch(name) && !Derived().IsMatch(name);

    [GeneratedRegex("^(s|secs?|seconds?|ms|msec|millis|milliseconds|us|µs|microseconds|ns|nanoseconds"
        + "|m|met(re|er)s?|cm|mm|°|º|degs?|degrees?|rads?|radians?)$")]
    private static partial Regex Unit();

    [GeneratedRegex("(?<=yaw|pitch|roll)(deg(rees)?|rad(ians)?)$|(?<=time|stamp)(ms|us|ns|sec)$")]
    private static partial Regex GluedUnit();

    [GeneratedRegex("^(ts|ms|millis|milliseconds|secs?|epoch|elapsed(time)?)$|time(stamp|elapsed)?(since[a-z0-9]+|unix|utc|epoch)?$")]
    private static partial Regex Clock();

    [GeneratedRegex("(^|head|hmd|pose|listener|camera|sensor|imu|motion|attitude|rotation|orientation)q[wxyz]$"
        + "|(quat|quaternion|rot|rotation|ori|orient|orientation|attitude)[wxyz]$")]
    private static partial Regex Quaternion();

    [GeneratedRegex("^(?:head|hmd|pose|listener|camera|cam|tracker|pos|position|loc|location|translation|[pt])*([xyz])(?:pos|position)?$")]
    private static partial Regex Axis();

    [GeneratedRegex("(?<!sc)(yaw|pitch|roll)(?:angle|head|[xyz])?$")]
    private static partial Regex Angle();

    [GeneratedRegex("(?<!p)rot|quat|euler|orient|attitude|heading|azim|elev|angle|yaw|pitch|roll|tilt|bank"
        + "|^(az|el|pan|w|r[xyz]|q[0-4wxyzijkr]|[mr][0-3][0-3]|alpha|beta|gamma|phi|theta|psi)$")]
    private static partial Regex Rotation();

    [GeneratedRegex("rate|speed|vel|accel|accuracy|error")]
    private static partial Regex Derived();
}
