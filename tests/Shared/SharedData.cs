namespace MsHoa.Testing;

/// <summary>Public recordings and other large files that are not in the repository, in the folder that MSHOA_TEST_DATA names.</summary>
internal static class SharedData
{
    private static readonly string? Folder = Environment.GetEnvironmentVariable("MSHOA_TEST_DATA");

    public static string? ReasonToSkip => string.IsNullOrEmpty(Folder) ? "MSHOA_TEST_DATA is not set." : null;

    public static string PathOf(string name) => Path.GetFullPath(Path.Combine(Folder, name));
}

internal sealed class SharedDataFactAttribute : FactAttribute
{
    public SharedDataFactAttribute() => Skip = SharedData.ReasonToSkip;
}

internal sealed class SharedDataTheoryAttribute : TheoryAttribute
{
    public SharedDataTheoryAttribute() => Skip = SharedData.ReasonToSkip;
}
