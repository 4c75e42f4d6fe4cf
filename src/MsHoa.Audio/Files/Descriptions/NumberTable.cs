using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace MsHoa.Audio.Files;

/// <summary>
/// A table of numbers as spreadsheets and people save it: any of the usual separators, decimal commas, a title above the header, empty
/// rows, comments, and headings in any order and letter case, with or without a unit.
/// </summary>
internal sealed partial class NumberTable
{
    private const int MostLinesAboveHeader = 100, MostLineLength = 1 << 16;

    private static readonly string[] Separators = [",", ";", "\t", "|", " "];

    private readonly string path;
    private readonly (string Name, string Unit, string Title)[] headings;
    private readonly List<(int Line, string[] Cells)> rows = [];
    private readonly int headerLine;
    private readonly NumberSpelling spelling;

    private NumberTable(string path, string[] lines, int header, string separator, int mostRows, Naming naming)
    {
        (this.path, headings, headerLine) = (path, Headings(lines[header], separator, naming), header + 1);
        using var parser = Parser(string.Join('\n', lines.Skip(header + 1).Select(line => Tidy(line, separator))), separator);
        for (int line = headerLine + 1; parser.Read(); line = headerLine + parser.RawRow + 1)
        {
            if (parser.RawRecord.AsSpan().Count('"') % 2 == 1 && parser.RawRecord.AsSpan().TrimEnd().Contains('\n'))
            {
                throw Invalid(line, $"A quotation mark is not closed.");
            }

            string[] cells = parser.Record ?? [];
            int filled = Array.FindLastIndex(cells, cell => !string.IsNullOrWhiteSpace(cell)) + 1;
            if (filled > headings.Length)
            {
                throw Invalid(line, $"There are {filled} cells under {headings.Length} headings. Decimal commas need semicolons.");
            }

            if (filled > 0)
            {
                rows.Add(rows.Count < mostRows ? (line, cells) : throw Invalid(line, $"The table passes the limit of {mostRows} rows."));
            }
        }

        if (rows.Count == 0)
        {
            throw InputFile.Invalid(path, $"has a header but no rows.");
        }

        spelling = new([.. rows.SelectMany(row => row.Cells)], separator);
    }

    /// <summary>From the words of a heading, in lower case, to the name of its quantity and its unit.</summary>
    public delegate (string Name, string Unit) Naming(string[] words);

    public string Path => path;

    public int Rows => rows.Count;

    /// <summary>The headings in lower case, without their units.</summary>
    public IEnumerable<string> Names => headings.Select(heading => heading.Name);

    /// <summary>Reads the table under the first line that has the headings which are looked for.</summary>
    /// <param name="path">The file.</param>
    /// <param name="isHeader">Whether some names, as in <see cref="Names"/>, are the header.</param>
    /// <param name="expected">Says which headings are needed, for the message if there are none such.</param>
    /// <param name="mostRows">The limit.</param>
    /// <param name="naming">If null, a heading's first word is its name and the rest its unit.</param>
    public static NumberTable Read(string path, Func<string[], bool> isHeader, string expected, int mostRows, Naming? naming = null)
    {
        naming ??= FirstWord;
        string text = InputFile.ReadText(path);
        if (text.AsSpan().Count('\n') > 2L * mostRows + 10_000)
        {
            throw InputFile.Invalid(path, $"has {text.AsSpan().Count('\n')} lines, and the limit is {mostRows} rows.");
        }

        string[] lines = text.Split('\n');
        if (Array.FindIndex(lines, line => line.Length > MostLineLength) is >= 0 and var index)
        {
            throw InputFile.Invalid(path, $"line {index + 1}", $"The line passes the limit of {MostLineLength} characters.");
        }

        // Spaces come last, so that a title which happens to hold the right words is not taken for the header.
        var headers =
            from separator in Separators
            from line in Enumerable.Range(0, Math.Min(lines.Length, MostLinesAboveHeader))
            where isHeader(Array.ConvertAll(Headings(lines[line], separator, naming), heading => heading.Name))
            orderby separator == " ", lines[line].TrimStart().StartsWith('#'), line
            select new NumberTable(path, lines, line, separator, mostRows, naming);
        return headers.FirstOrDefault() ?? throw InputFile.Invalid(path, $"has no header that names the columns: {expected}.");
    }

    /// <summary>
    /// The one column that has any of these names, or null. Of several, one that is spelled as its name wins over other spellings.
    /// </summary>
    public int? Find(params string[] names)
    {
        int[] found = [.. Enumerable.Range(0, headings.Length).Where(column => names.Contains(headings[column].Name))];
        int[] plain = Array.FindAll(found, column => FirstWord(WordsOf(Title(column))).Name == headings[column].Name);
        return (plain.Length > 0 ? plain : found) switch
        {
            [] => null,
            [var only] => only,
            [var first, var second, ..] =>
                throw InvalidHeader($"Columns {first + 1} and {second + 1} both give {names[0]}: '{Title(first)}' and '{Title(second)}'."),
        };
    }

    /// <summary>A heading as the file has it, short enough for a message.</summary>
    public string Title(int column) => headings[column].Title;

    public double[] Plain(int column) => Numbers(column, "absent", unit => unit == "" ? 1 : null);

    public bool HasUnit(int column) => headings[column].Unit != "";

    public string[] Texts(int column) => [.. rows.Select(row => row.Cells.ElementAtOrDefault(column)?.Trim() ?? "")];

    public double[] Metres(int column) => Numbers(column, "m, cm or mm", unit => unit switch
    {
        "" or "m" or "metre" or "metres" or "meter" or "meters" => 1,
        "cm" => 0.01,
        "mm" => 0.001,
        _ => null,
    });

    public double[] Degrees(int column) => Numbers(column, "degrees or radians", unit => unit switch
    {
        "" or "°" or "º" or "deg" or "degs" or "degree" or "degrees" => 1,
        "rad" or "rads" or "radian" or "radians" => 180 / Math.PI,
        _ => null,
    });

    public double[] Seconds(int column) => Numbers(column, "s, ms, us or ns", unit => unit switch
    {
        "" or "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "ms" or "msec" or "millis" or "milliseconds" => 1e-3,
        "us" or "µs" or "microseconds" => 1e-6,
        "ns" or "nanoseconds" => 1e-9,
        _ => null,
    });

    public InvalidDataException InvalidRow(int row, FormattableString sentence) => Invalid(rows[row].Line, sentence);

    public InvalidDataException InvalidHeader(FormattableString sentence) => Invalid(headerLine, sentence);

    private static CsvParser Parser(string text, string separator) => new(
        new StringReader(text),
        new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == " " ? [] : [' '],
        });

    private static string Tidy(string line, string separator) =>
        Comment().IsMatch(line) ? "" : separator == " " ? Spaces().Replace(line.Trim(), " ") : line;

    private static string[] WordsOf(string heading)
    {
        string spaced = WordStart().Replace(heading, " ").Normalize(System.Text.NormalizationForm.FormC).ToLowerInvariant();
        return [.. Words().Matches(spaced).Select(word => word.Value)];
    }

    private static (string Name, string Unit) FirstWord(string[] words)
    {
        string[] own = Array.FindAll(words, word => word is not ("in" or "angle" or "pos" or "position"));
        return (own.FirstOrDefault(""), string.Join(' ', own.Skip(1)));
    }

    private static (string Name, string Unit, string Title)[] Headings(string line, string separator, Naming naming)
    {
        // Where spaces separate the cells, a unit in brackets still belongs to the word before it.
        line = line.StartsWith("# ", StringComparison.Ordinal) || (line is ['#', var second, ..] && char.IsLetter(second))
            ? line[1..]
            : line;
        using var parser =
            Parser(separator == " " ? Spaces().Replace(line.Trim(), " ").Replace(" (", "(").Replace(" [", "[") : line, separator);
        return Array.ConvertAll(parser.Read() ? parser.Record ?? [] : [], cell =>
        {
            var (name, unit) = naming(WordsOf(cell));
            return (name, unit, InputFile.Excerpt(cell.Trim()));
        });
    }

    /// <summary>A spreadsheet's error value, such as #DIV/0!, is a bad cell and not a comment.</summary>
    [GeneratedRegex(@"^\s*#(?![A-Z/0]+[!?]|N/?[AV]\b|#+[,;\t])")]
    private static partial Regex Comment();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();

    [GeneratedRegex(@"(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex WordStart();

    [GeneratedRegex(@"[°º#]|[\p{L}\p{Nd}-[º]]+")]
    private static partial Regex Words();

    private double[] Numbers(int column, string units, Func<string, double?> scaleOf)
    {
        var (_, unit, name) = headings[column];
        double scale = scaleOf(unit) ?? throw InvalidHeader($"The unit of {name} is '{InputFile.Excerpt(unit)}'. It must be {units}.");
        return [.. Texts(column).Select((text, row) =>
        {
            if (spelling.IsAmbiguous(text))
            {
                throw InvalidRow(
                    row, $"{name} is '{text}', which may have a thousands separator or a decimal mark. Write it as the others are.");
            }

            double value = scale * NumberSpelling.Parse(scale == 1 ? text.TrimEnd('°') : text);
            return double.IsFinite(value)
                ? value
                : throw InvalidRow(
                    row, $"{name} must be a finite number, but is {(text == "" ? "missing" : $"'{InputFile.Excerpt(text)}'")}.");
        })];
    }

    private InvalidDataException Invalid(int line, FormattableString sentence) => InputFile.Invalid(path, $"line {line}", sentence);
}
