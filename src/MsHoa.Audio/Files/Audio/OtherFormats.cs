namespace MsHoa.Audio.Files;

/// <summary>Names the formats that are not read, and says how to convert them.</summary>
internal static class OtherFormats
{
    /// <summary>The error for a file that no reader takes.</summary>
    public static InvalidDataException Refusal(FileBytes bytes) =>
        bytes.Length == 0 ? bytes.Invalid($"is empty.")
        : bytes.Tag(0) == "wvpk" ? Unread(bytes, "is WavPack", $"wvunpack --wav {Quoted(bytes.Path)} -o converted.wav")
        : NameOf(bytes) is { } name ? Convertible(bytes, $"is {name}")
        : bytes.Tag(0) == "\u0089HDF" ? bytes.Invalid($"is a SOFA or other HDF5 file. A SOFA file's name must end in .sofa.")
        : bytes.Invalid($"is not a WAV file, nor Wave64, CAF, AIFF or FLAC.");

    /// <summary>The error for audio that ffmpeg can turn into a WAV file.</summary>
    public static InvalidDataException Convertible(FileBytes bytes, string what) =>
        Unread(bytes, what, $"ffmpeg -i {Quoted(bytes.Path)} -c:a pcm_f32le -rf64 auto converted.wav");

    private static InvalidDataException Unread(FileBytes bytes, string what, string command) =>
        bytes.Invalid($"{what}, which MsHoa does not read. Convert it to PCM or float: {command}");

    private static string? NameOf(FileBytes bytes) => (bytes.Tag(0), bytes.Tag(4), bytes.Tag(8)) switch
    {
        ("OggS", _, _) => "Ogg (Opus, Vorbis or FLAC)",
        (_, "ftyp" or "moov" or "mdat" or "wide", _) => "MP4 (M4A or MOV)",
        ("\u001AE\u00DF\u00A3", _, _) => "Matroska (MKV, MKA or WebM)",
        ("MAC ", _, _) => "Monkey's Audio",
        ("TTA1", _, _) => "True Audio (TTA)",
        (".snd", _, _) => "Sun AU",
        ("DSD " or "FRM8", _, _) => "DSD",
        ("0&\u00B2u", _, _) => "WMA (ASF)",
        ("RIFF", _, "AVI ") => "AVI",
        ("\u0006\u000E+4", _, _) => "MXF",
        (['\u000B', 'w', ..], _, _) => "AC-3",
        (['\u00FF', '\u00F0' or '\u00F1' or '\u00F8' or '\u00F9', ..], _, _) => "AAC",
        (['I', 'D', '3', _] or ['\u00FF', >= '\u00E2' and < '\u00FE', ..], _, _) => "MP3",
        _ => null,
    };

    /// <summary>A path as one word for a POSIX shell, and as a file for ffmpeg, which would take a colon for a protocol.</summary>
    private static string Quoted(string path)
    {
        string file = path.StartsWith('-') || (path.Contains(':') && !Path.IsPathRooted(path)) ? $"./{path}" : path;
        return file.All(letter => char.IsAsciiLetterOrDigit(letter) || "._-/".Contains(letter)) ? file : $"'{file.Replace("'", @"'\''")}'";
    }
}
