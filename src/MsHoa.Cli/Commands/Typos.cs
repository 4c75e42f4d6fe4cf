using System.CommandLine;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Commands;

/// <summary>Finds the slips on a command line that the parser would take for a file's name, or blame on another word.</summary>
internal static class Typos
{
    /// <summary>A word after one dash is a long option if it is within so many letters of one. Otherwise, -oNAME is -o NAME.</summary>
    private const int MostSlips = 1;

    /// <summary>A sentence about the first slip; null if there is none.</summary>
    public static string? Find(string[] arguments, Command command, Command root)
    {
        var options = command.Options.Concat(root.Options).Distinct()
            .SelectMany(option => option.Aliases.Append(option.Name), (option, name) => (name, option)).ToDictionary();
        string[] words = [.. arguments.TakeWhile(word => word != "--")], longNames = [.. options.Keys.Where(IsLong)];
        for (int index = 0; index < words.Length; index++)
        {
            string word = words[index], name = word.Split('=', ':')[0];
            if (options.TryGetValue(word, out var option) && option.Arity.MinimumNumberOfValues > 0 && index + 1 < words.Length)
            {
                string value = words[++index];
                if (options.ContainsKey(value) || IsLong(value))
                {
                    return $"{word} needs a value, but is followed by {value}. For a file of that name, write ./{value}.";
                }
            }
            else if (word is ['-', not (>= '0' and <= '9' or '.'), ..] && !options.ContainsKey(name) && !Path.Exists(word))
            {
                string dashed = $"--{name.TrimStart('-')}", nearest = Spelling.Nearest(dashed, longNames);
                bool isNear = nearest.StartsWith(dashed, StringComparison.Ordinal)
                    || Spelling.Distance(InputFile.Excerpt(dashed), nearest) <= MostSlips;
                if (isNear || !options.ContainsKey(word[..2]))
                {
                    return $"'{InputFile.Excerpt(name)}' is neither an option nor a file. Did you mean {nearest}?";
                }
            }
        }

        return null;
    }

    private static bool IsLong(string word) => word.StartsWith("--", StringComparison.Ordinal);
}
