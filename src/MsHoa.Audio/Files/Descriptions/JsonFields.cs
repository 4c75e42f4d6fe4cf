using System.Text.Json;

namespace MsHoa.Audio.Files;

/// <summary>The keys of one JSON object, in any letter case, with errors that say where in the file they are.</summary>
internal sealed class JsonFields
{
    private const int MostDepth = 16;

    private readonly Dictionary<string, JsonElement> values = new(StringComparer.OrdinalIgnoreCase);

    public JsonFields(string path, string? place, JsonElement element)
    {
        (Path, Place) = (path, place);
        if (element.ValueKind != JsonValueKind.Object)
        {
            throw Invalid($"An object in braces is expected, not {Shown(element)}.");
        }

        foreach (var property in element.EnumerateObject())
        {
            string key = Decoded(() => property.Name).Trim();
            if (!values.TryAdd(key, property.Value))
            {
                throw Invalid($"The key '{InputFile.Excerpt(key)}' is given twice.");
            }
        }
    }

    public string Path { get; }

    /// <summary>Where in the file the object is; null for the top one.</summary>
    public string? Place { get; }

    /// <summary>The top object of a file, which may have comments and trailing commas. The keys of its long lists have limits.</summary>
    public static JsonFields Read(string path, params (string Key, int Most)[] limits)
    {
        var bytes = InputFile.ReadBytes(path);
        var options =
            new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, MaxDepth = MostDepth };
        if (JsonLists.TooLong(bytes, options, limits) is var (key, count, most))
        {
            throw new InvalidDataException($"{path}: '{key}' has {count} entries, and the limit is {most}.");
        }

        try
        {
            using var document = JsonDocument.Parse(
                InputFile.TextOf(path, bytes).Replace('\u00A0', ' '),
                new() { CommentHandling = options.CommentHandling, AllowTrailingCommas = true, MaxDepth = MostDepth });
            return new(path, null, document.RootElement.Clone());
        }
        catch (JsonException failure)
        {
            string cause = failure.Message.Split(" LineNumber:")[0];
            throw InputFile.Invalid(path, $"line {failure.LineNumber + 1}", $"This is not valid JSON. {cause}");
        }
    }

    /// <summary>Refuses a later format by name, before its new keys can be taken for mistakes.</summary>
    public void RequireVersion(int latest)
    {
        int version = Whole("version") ?? 1;
        if (version > latest || version < 1)
        {
            throw Invalid($"This is format version {version}, and this release of MsHoa reads versions 1 to {latest}.");
        }
    }

    public void RequireKnown(params string[] keys)
    {
        if (values.Keys.Except(keys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw Invalid($"The key '{InputFile.Excerpt(unknown)}' is not known. Did you mean '{Spelling.Nearest(unknown, keys)}'?");
        }
    }

    public JsonElement? Value(string key) => values.TryGetValue(key, out var value) ? value : null;

    public JsonFields Object(string key) => new(Path, Place is null ? key : $"{Place}, {key}", Value(key) ?? throw Missing(key));

    public double? Number(string key) => Value(key) is { } value ? Number(key, value) : null;

    public double Number(string key, JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number)
            ? number
            : throw Invalid($"'{key}' takes a finite number, not {Shown(value)}.");

    public int? Whole(string key) => Value(key) is { } value ? Whole(key, value) : null;

    public int Whole(string key, JsonElement value) =>
        Number(key, value) is var number && double.IsInteger(number) && Math.Abs(number) < 2e9
        ? (int)number
        : throw Invalid($"'{key}' takes a whole number, not {Shown(value)}.");

    public bool? Flag(string key) => Value(key) is not { } value ? null
        : value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.GetBoolean()
        : throw Invalid($"'{key}' takes true or false, not {Shown(value)}.");

    public string? Text(string key) => Value(key) is not { } value ? null
        : value.ValueKind == JsonValueKind.String ? Decoded(value.GetString).Trim()
        : throw Invalid($"'{key}' takes text in quotes, not {Shown(value)}.");

    public T? Choice<T>(string key)
        where T : struct, Enum => Text(key) is not { } text ? null
        : Enum.TryParse(text, ignoreCase: true, out T choice) && Enum.IsDefined(choice) ? choice
        : throw Invalid($"'{key}' takes one of {string.Join(", ", Enum.GetNames<T>())}, not '{InputFile.Excerpt(text)}'.");

    public JsonElement[] List(string key, int most) => Value(key) is not { } value ? []
        : value.ValueKind != JsonValueKind.Array ? throw Invalid($"'{key}' takes a list in brackets, not {Shown(value)}.")
        : value.GetArrayLength() > most ? throw Invalid($"'{key}' has {value.GetArrayLength()} entries, and the limit is {most}.")
        : [.. value.EnumerateArray()];

    /// <summary>The objects of a list, each of which errors call by a noun and its number.</summary>
    public JsonFields[] Objects(string key, string noun, int most) =>
        [.. List(key, most).Select((element, index) => new JsonFields(Path, $"{noun} {index + 1}", element))];

    public Vector3D? Vector(string key) => Value(key) is { } value ? Vector(key, value) : null;

    public Vector3D Vector(string key, JsonElement value) => value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 3
        ? new(Number(key, value[0]), Number(key, value[1]), Number(key, value[2]))
        : throw Invalid($"'{key}' takes three numbers, as in [0.1, 0, 0], not {Shown(value)}.");

    /// <summary>Runs library code on values from this object, and reports what it refuses as a fault of the file.</summary>
    public T Checked<T>(Func<T> create)
    {
        try
        {
            return create();
        }
        catch (ArgumentException failure)
        {
            throw Invalid($"{Require.Cause(failure)}");
        }
    }

    public InvalidDataException Missing(string key) => Invalid($"The key '{key}' is missing.");

    public InvalidDataException Invalid(FormattableString sentence) =>
        Place is null ? new($"{Path}: {FormattableString.Invariant(sentence)}") : InputFile.Invalid(Path, Place, sentence);

    private static string Shown(JsonElement value) =>
        InputFile.Excerpt(string.Join(' ', value.GetRawText().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));

    private string Decoded(Func<string?> text)
    {
        try
        {
            return text() ?? "";
        }
        catch (InvalidOperationException)
        {
            throw Invalid($"Some text has an escape that is not a whole Unicode character.");
        }
    }
}
