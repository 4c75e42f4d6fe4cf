namespace MsHoa.Testing;

/// <summary>Appends the figures that tests measure to the file that MSHOA_FIGURES names, which is where the manual gets them.</summary>
internal static class Figures
{
    private static readonly Lock Gate = new();

    public static double Record(string name, double value)
    {
        if (Environment.GetEnvironmentVariable("MSHOA_FIGURES") is { Length: > 0 } path)
        {
            lock (Gate)
            {
                File.AppendAllText(path, FormattableString.Invariant($"{name}: {value:G4}\n"));
            }
        }

        return value;
    }
}
