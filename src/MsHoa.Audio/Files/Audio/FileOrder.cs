using System.Text.RegularExpressions;

namespace MsHoa.Audio.Files;

/// <summary>Undoes the order 1, 10, 2 in which a shell lists numbered files.</summary>
internal static partial class FileOrder
{
    /// <summary>Shells sort by character code, by letters and digits alone, or with punctuation first, as the locale has it.</summary>
    private static readonly Func<string, string>[] Collations =
    [
        path => path,
        path => string.Concat(path.Where(char.IsLetterOrDigit)).ToUpperInvariant(),
        path => string.Concat(path.Select(character => char.IsLetterOrDigit(character) ? character : ' ')).ToUpperInvariant(),
    ];

    /// <summary>Sorts each run of names that a shell could have listed by their numbers. Any other order was chosen, and is kept.</summary>
    public static string[] ByNumber(IReadOnlyList<string> paths) =>
    [
        .. Collations.Select(key => AscendingRuns(paths, key)).OrderBy(runs => runs.Count).First()
            .SelectMany(run => run.Count < 3 ? run : SortedByNumber(run)),
    ];

    /// <summary>A name without the last number before its extension.</summary>
    public static string WithoutLastNumber(string path) => LastNumber().Replace(Path.ChangeExtension(path, null), "");

    /// <summary>Names that differ in nothing but their numbers change places among themselves, and no others move.</summary>
    private static List<string> SortedByNumber(List<string> run)
    {
        static string Padded(string path) => Digits().Replace(path, number => number.Value.PadLeft(20, '0'));
        static string Pattern(string path) => Digits().Replace(path, "0");
        var families = run.GroupBy(Pattern)
            .ToDictionary(family => family.Key, family => new Queue<string>(family.OrderBy(Padded, StringComparer.Ordinal)));
        return run.ConvertAll(path => families[Pattern(path)].Dequeue());
    }

    private static List<List<string>> AscendingRuns(IReadOnlyList<string> paths, Func<string, string> key)
    {
        List<List<string>> runs = [];
        for (int index = 0; index < paths.Count; index++)
        {
            if (index == 0 || string.CompareOrdinal(key(paths[index - 1]), key(paths[index])) > 0)
            {
                runs.Add([]);
            }

            runs[^1].Add(paths[index]);
        }

        return runs;
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex("[0-9]+(?=[^0-9]*$)")]
    private static partial Regex LastNumber();
}
