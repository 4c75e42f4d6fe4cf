namespace MsHoa.Audio;

/// <summary>The stated limits of this package. Input past one is refused before memory is allocated for it.</summary>
internal static class Limits
{
    public const int LeastRate = 8000, MostRate = 192_000;
    public const int MostOrder = 30;
    public const int MostChannels = 4096;
    public const int LeastTaps = 16, MostTaps = 65_536;

    /// <summary>Metres from the origin, for a sphere or a listener.</summary>
    public const double MostDistance = 100;

    /// <summary>The magnitude of a sample: 200 dB over full scale, and far enough from overflow for any filter.</summary>
    public const float MostSample = 1e10f;

    public static int Rate(int sampleRate, string name) => Require.InRange(sampleRate, LeastRate, MostRate, name);

    public static Vector3D Position(Vector3D position, string name) => Require.Finite(position, name).Length <= MostDistance
        ? position
        : throw Require.Invalid(name, $"{name} must be within {MostDistance} m of the origin, but is {position}. Lengths are in metres.");

    /// <summary>Refuses single-precision arrays, of these lengths, that cannot fit in memory together.</summary>
    public static void RequireFloats(string job, params double[] lengths)
    {
        const double FloatsPerComplex = MemoryBudget.ComplexBytes / sizeof(float);
        MemoryBudget.Require(job, [.. lengths.Select(length => length / FloatsPerComplex)]);
        if (lengths.Max() > Array.MaxLength)
        {
            throw new InsufficientMemoryException(FormattableString.Invariant(
                $"{job} needs an array of {4e-9 * lengths.Max():F1} GB, and none can pass {4e-9 * Array.MaxLength:F1} GB."));
        }
    }
}
