using System.Text;

namespace MsHoa.Audio.Files;

/// <summary>Opens files for reading, with errors that name the file and the cause.</summary>
internal static class InputFile
{
    private const int MostTextBytes = 64 << 20;
    private const int WesternCodePage = 1252;

    public static FileStream Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            return Directory.Exists(path)
                ? throw new IOException($"{path} is a folder, not a file.")
                : new(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);
        }
        catch (Exception failure) when (failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new FileNotFoundException($"The file '{path}' does not exist.", path, failure);
        }
        catch (UnauthorizedAccessException failure)
        {
            throw new IOException($"{path} cannot be read: permission is denied.", failure);
        }
    }

    public static FileStream OpenSeekable(string path)
    {
        var stream = Open(path);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new IOException($"{path} is a pipe or a device. Save the audio to a file first.");
        }

        return stream;
    }

    public static string ReadText(string path) => TextOf(path, ReadBytes(path));

    /// <summary>The bytes of a text file, which may be a pipe.</summary>
    public static ArraySegment<byte> ReadBytes(string path)
    {
        InvalidDataException TooLarge() => Invalid(path, $"is larger than {MostTextBytes >> 20} MB, the limit for a text file.");
        using var stream = Open(path);
        long length = stream.CanSeek ? stream.Length : 0;
        using var bytes = new MemoryStream(length <= MostTextBytes ? (int)length : throw TooLarge());
        byte[] part = new byte[1 << 16];
        for (int count; (count = stream.Read(part)) > 0;)
        {
            bytes.Write(part, 0, bytes.Length + count <= MostTextBytes ? count : throw TooLarge());
        }

        return new(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    /// <summary>The text of a file in UTF-8, UTF-16 or UTF-32, or else in Windows-1252, with every line ending as LF.</summary>
    public static string TextOf(string path, ReadOnlySpan<byte> bytes)
    {
        // A Ctrl-Z is how DOS programs end a file.
        string text = Decode(bytes).TrimStart('\uFEFF').TrimEnd('\0', '\u001A');
        return text.Contains('\0', StringComparison.Ordinal) ? throw Invalid(path, $"is not a text file.")
            : string.IsNullOrWhiteSpace(text) ? throw Invalid(path, $"is empty.")
            : text.Replace("\r\r\n", "\n", StringComparison.Ordinal).ReplaceLineEndings("\n");
    }

    /// <summary>An error whose message is a sentence about a file, with the file as its subject.</summary>
    public static InvalidDataException Invalid(string path, FormattableString predicate) =>
        new($"{path} {FormattableString.Invariant(predicate)}");

    /// <summary>An error at a place in a file, such as a line or a sphere.</summary>
    public static InvalidDataException Invalid(string path, string place, FormattableString sentence) =>
        new($"{path}, {place}: {FormattableString.Invariant(sentence)}");

    /// <summary>The start of some text from a file, short enough for a message.</summary>
    public static string Excerpt(string text) => text.Length <= 40 ? text : $"{text[..40]}…";

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        // Without a byte-order mark, a wide encoding shows in the zero bytes of its first character.
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [_, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, _, ..] => Encoding.BigEndianUnicode,
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!,
        };
        return encoding.GetString(bytes);
    }
}
