using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Scenes;
using MsHoa.Functions;

namespace MsHoa.Audio.Export;

/// <summary>
/// Writes a scene as a web page in which to walk on headphones. It opens from a file or from any static host, and asks nothing of any
/// other.
/// </summary>
public static partial class WebPage
{
    /// <summary>A browser passes at most 32 channels at once.</summary>
    private const int MostOrder = 4;

    private const string Entry = "index.html", Description = "scene.js", Resources = "Page.";

    /// <summary>
    /// It escapes quotes and control characters, which is enough in a file of its own, and leaves the plus of base 64 alone.
    /// </summary>
    private static readonly System.Text.Json.JsonSerializerOptions Escaping =
        new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    [GeneratedRegex(@"^(index\.html|page\.css|scene\.js|app|audio)$")]
    private static partial Regex OwnName { get; }

    /// <summary>Writes the page's folder in constant memory. It appears when it is whole, and its entry is index.html.</summary>
    /// <param name="scene">The scene. It is played at the order of its beds, but at least at 3 and at most at 4, and up to 20 kHz.</param>
    /// <param name="folder">The folder to make.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work, and leaves nothing behind.</param>
    /// <returns>Sentences about what of the scene or of the head's responses is not kept.</returns>
    /// <exception cref="ArgumentException">The scene has no frames, or an option is out of range.</exception>
    /// <exception cref="IOException">The folder exists or cannot be written.</exception>
    /// <exception cref="InvalidDataException">A file of the scene holds a sample that is NaN or infinite.</exception>
    public static IReadOnlyList<string> Write(
        Scene scene, string folder, WebPageOptions? options =
            null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(scene);
        scene.RequireSound(nameof(scene));
        options ??= new();
        var workers = Workers.Limited(options.MaxThreads, cancellationToken);
        using var pending = Claim(folder, options.Overwrite);
        int order = Math.Min(scene.UsualOrder, MostOrder);
        var hrtfs =
            options.Hrtfs ?? HrtfSet.RigidSphere(OggOpus.Rate, maxThreads: options.MaxThreads, cancellationToken: cancellationToken);
        var decoder = new BinauralDecoder(hrtfs, order, OggOpus.Rate, maxThreads: options.MaxThreads, cancellationToken: cancellationToken);

        var overview = new Overview(scene);
        WriteAudio(scene, SphericalHarmonics.Count(order), overview, pending, workers, progress);
        pending.Add(Description, Script("const SCENE = {0};", PageDescription.Of(scene, options.Title, decoder, overview)));
        WriteApp(pending);
        cancellationToken.ThrowIfCancellationRequested();
        pending.Commit();
        return [.. decoder.Warnings,
            .. scene.UsualOrder > order ? [$"The page plays the beds only up to order {order}."] : Array.Empty<string>()];
    }

    /// <summary>Only a folder that holds such a page is ever replaced.</summary>
    internal static PendingFolder Claim(string folder, bool overwrite) =>
        new(folder, overwrite, "page", own =>
            File.Exists(Path.Combine(own, Description)) && File.Exists(Path.Combine(own, Entry)), OwnName);

    /// <summary>From a file, a browser loads scripts but no data. So data comes as JSON within a statement.</summary>
    private static byte[] Script(string statement, JsonNode data) =>
        Encoding.UTF8.GetBytes(statement.Replace("{0}", data.ToJsonString(Escaping), StringComparison.Ordinal) + "\n");

    private static void WriteAudio(
        Scene scene, int channels, Overview overview, PendingFolder pending, Workers workers, IProgress<double>? progress)
    {
        Streaming.AudioSource[] parts = [.. scene.Sources.Select(source => source.Stem), .. scene.Beds.Select(bed => bed.Signals)];
        for (int chunk = 0; chunk < overview.ChunkCount; chunk++)
        {
            var coded = new JsonNode[parts.Length];

            // The beds are the longest jobs, so they go first.
            workers.Each(parts.Length, turn =>
            {
                int part = parts.Length - 1 - turn;
                float[][] signals = Chunks.Read(parts[part], channels, chunk);
                overview.Note(part, chunk, signals[0].AsSpan(Chunks.Margin, Chunks.Frames));
                coded[part] = Chunks.Code(signals);
            });
            pending.Add(Path.Combine("audio", $"{chunk}.js"), Script($"receiveChunk({chunk}, {{0}});", new JsonArray(coded)));
            progress?.Report((chunk + 1.0) / overview.ChunkCount);
        }
    }

    private static void WriteApp(PendingFolder pending)
    {
        var assembly = typeof(WebPage).Assembly;
        foreach (string resource in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Resources, StringComparison.Ordinal)))
        {
            using var stream = assembly.GetManifestResourceStream(resource)!;
            byte[] content = new byte[stream.Length];
            stream.ReadExactly(content);
            string name = resource[Resources.Length..];
            pending.Add(Path.GetExtension(name) == ".js" ? Path.Combine("app", name) : name, content);
        }
    }
}

/// <summary>The settings of a <see cref="WebPage"/>.</summary>
public sealed record WebPageOptions
{
    /// <summary>Any text, which the page shows as its heading.</summary>
    public string Title { get; init; } = "Scene";

    /// <summary>The listener's head. If null, it is a rigid sphere, which tells left from right but not front from back.</summary>
    public HrtfSet? Hrtfs { get; init; }

    /// <summary>Whether a page that is there may be replaced. Other files at the top of its folder are kept.</summary>
    public bool Overwrite { get; init; }

    /// <summary>The most threads to use; all processors if null. The result does not depend on it.</summary>
    public int? MaxThreads { get; init; }
}
