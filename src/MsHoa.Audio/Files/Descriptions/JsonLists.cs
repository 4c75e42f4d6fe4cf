using System.Text.Json;

namespace MsHoa.Audio.Files;

/// <summary>Counts the lists of a JSON text as it goes by, so that one which is too long is refused before it is parsed.</summary>
internal static class JsonLists
{
    /// <summary>
    /// The first list that has more entries than its key allows; null if there is none, or the text is not JSON in UTF-8.
    /// </summary>
    public static (string Key, int Count, int Most)? TooLong(
        ReadOnlySpan<byte> text, JsonReaderOptions options, (string Key, int Most)[] limits)
    {
        var reader = new Utf8JsonReader(text.StartsWith("\uFEFF"u8) ? text[3..] : text, options);
        try
        {
            return reader.Read() ? Within(ref reader, key: default, limits) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Looks through the value that the reader is at, which has a key or else is an entry of a list.</summary>
    private static (string Key, int Count, int Most)? Within(
        ref Utf8JsonReader reader, ReadOnlySpan<byte> key, (string Key, int Most)[] limits)
    {
        if (reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
        {
            return null;
        }

        int count = 0;
        for (; reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray); count++)
        {
            var own = reader.TokenType == JsonTokenType.PropertyName ? reader.ValueSpan : default;
            if ((reader.TokenType != JsonTokenType.PropertyName || reader.Read()) && Within(ref reader, own, limits) is { } inner)
            {
                return inner;
            }
        }

        foreach (var (name, most) in limits)
        {
            if (count > most && System.Text.Ascii.EqualsIgnoreCase(key, name))
            {
                return (name, count, most);
            }
        }

        return null;
    }
}
