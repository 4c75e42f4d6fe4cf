namespace MsHoa.Audio.Files;

/// <summary>Finds what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    public static string Nearest(string typed, IEnumerable<string> names) =>
        names.OrderBy(name => Distance(InputFile.Excerpt(typed), name) - (Overlap(typed, name) ? name.Length : 0)).First();

    /// <summary>The insertions, deletions, substitutions and swaps of neighbours between two words, in any letter case.</summary>
    public static int Distance(string first, string second)
    {
        (first, second) = (first.ToUpperInvariant(), second.ToUpperInvariant());
        int[,] cost = new int[first.Length + 1, second.Length + 1];
        for (int row = 0; row <= first.Length; row++)
        {
            for (int column = 0; column <= second.Length; column++)
            {
                cost[row, column] = row == 0 || column == 0 ? row + column : Math.Min(
                    Math.Min(cost[row - 1, column], cost[row, column - 1]) + 1,
                    cost[row - 1, column - 1] + (first[row - 1] == second[column - 1] ? 0 : 1));
                if (row > 1 && column > 1 && first[row - 1] == second[column - 2] && first[row - 2] == second[column - 1])
                {
                    cost[row, column] = Math.Min(cost[row, column], cost[row - 2, column - 2] + 1);
                }
            }
        }

        return cost[first.Length, second.Length];
    }

    private static bool Overlap(string typed, string name) =>
        typed.Length > 2 && name.StartsWith(typed, StringComparison.OrdinalIgnoreCase);
}
