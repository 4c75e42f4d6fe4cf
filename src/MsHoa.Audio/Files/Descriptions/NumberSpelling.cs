using System.Globalization;
using System.Text.RegularExpressions;

namespace MsHoa.Audio.Files;

/// <summary>How one table spells its numbers. A point or a comma before exactly three digits may mark decimals or thousands.</summary>
internal sealed partial class NumberSpelling
{
    private readonly bool hasPoints, hasCommas, hasAnyPoints, isCommaSeparated;

    /// <summary>From all the cells of a table.</summary>
    public NumberSpelling(IReadOnlyCollection<string> cells, string separator)
    {
        isCommaSeparated = separator == ",";
        bool HasDecimals(char mark) =>
            cells.Any(cell => cell.Contains(mark) && Decimals().IsMatch(cell) && !MayBeThousands().IsMatch(cell));
        (hasPoints, hasCommas) = (HasDecimals('.'), HasDecimals(','));
        hasAnyPoints = hasPoints || cells.Any(cell => cell.Contains('.') && Decimals().IsMatch(cell));
    }

    /// <summary>Whether a cell such as 1,250 has a mark that the rest of the table does not use for decimals.</summary>
    public bool IsAmbiguous(string cell) =>
        (cell.Contains(',') ? !hasCommas && (hasAnyPoints || isCommaSeparated) : !hasPoints && hasCommas) && MayBeThousands().IsMatch(cell);

    /// <summary>NaN if a cell is no number. Where it has both marks, the last is that of its decimals.</summary>
    public static double Parse(string cell)
    {
        string plain = cell.Contains(',') && cell.Contains('.') ? Thousands().Replace(cell, "") : cell;
        plain = plain.Replace('\u2212', '-').Replace(',', '.');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
    }

    [GeneratedRegex(@"^\s*[-+\u2212]?\d*[.,]\d+([eE][-+]?\d+)?°?\s*$")]
    private static partial Regex Decimals();

    [GeneratedRegex(@"^\s*[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}\s*$")]
    private static partial Regex MayBeThousands();

    [GeneratedRegex(@"(?<=\d),(?=\d{3}(,\d{3})*\.\d*$)|(?<=\d)\.(?=\d{3}(\.\d{3})*,\d*$)")]
    private static partial Regex Thousands();
}
