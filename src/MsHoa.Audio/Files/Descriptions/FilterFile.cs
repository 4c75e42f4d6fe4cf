using System.Text.Json.Nodes;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Audio.Files;

/// <summary>
/// Reads and writes a filter set as three files: a float WAV with a channel for each output, holding that output's filters one capsule
/// after another; a <c>.json</c> file with the rig, the options and the latency; and a <c>.conf</c> file for jconvolver.
/// </summary>
public static class FilterFile
{
    private const int Version = 1;

    /// <summary>Reads a filter set from its WAV file and the <c>.json</c> file beside it.</summary>
    /// <param name="path">The WAV file.</param>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">A file is damaged or of a later version, or the two do not belong together.</exception>
    /// <exception cref="InsufficientMemoryException">The filters cannot fit in memory.</exception>
    public static FilterSet Read(string path)
    {
        using var audio = Recording.Open(path);
        if (!File.Exists(DescriptionPath(path)))
        {
            throw new FileNotFoundException(
                $"{path} needs the file {DescriptionPath(path)} that was written beside it.", DescriptionPath(path));
        }

        var description = JsonFields.Read(DescriptionPath(path));
        description.RequireVersion(Version);
        description.RequireKnown("version", "latency", "options", "rig");
        var (rig, options) = (RigFile.Read(description.Object("rig"), []), ReadOptions(description.Object("options")));
        int taps = options.Taps.GetValueOrDefault();
        int latency = description.Checked(() => Require.InRange(description.Whole("latency") ?? -1, 0, taps - 1, "latency"));
        if ((audio.Channels, audio.Length, audio.SampleRate) != (options.Channels, (long)rig.Channels * taps, options.SampleRate))
        {
            string expected = $"{options.Channels} of {(long)rig.Channels * taps} at {options.SampleRate} Hz";
            throw InputFile.Invalid(
                path,
                $"has {audio.Channels} channels of {audio.Length} samples at {audio.SampleRate} Hz, but {description.Path} describes {expected}.");
        }

        var matrix = new FilterMatrix(rig.Channels, options.Channels, taps);
        float[] frames = new float[taps * matrix.Outputs];
        for (int input = 0; input < matrix.Inputs; input++)
        {
            audio.Read((long)input * taps, frames);
            for (int output = 0; output < matrix.Outputs; output++)
            {
                Frames.CopyChannels(frames.AsSpan(output), matrix.Outputs, matrix.Writable(output, input), 1, count: 1, taps);
            }
        }

        return new(rig, options, matrix, latency);
    }

    /// <summary>Writes the three files. They appear together when all are complete.</summary>
    /// <param name="filters">The filter set.</param>
    /// <param name="path">The WAV file. The others have its name with another extension.</param>
    /// <param name="overwrite">Whether existing files may be replaced.</param>
    /// <exception cref="IOException">A file exists or cannot be written.</exception>
    public static void Write(FilterSet filters, string path, bool overwrite = false)
    {
        ArgumentNullException.ThrowIfNull(filters);
        Write(path, filters.Options, overwrite, () => filters);
    }

    /// <summary>Sentences about convolvers that cannot load the files of these filters.</summary>
    public static IReadOnlyList<string> Warnings(FilterSet filters)
    {
        ArgumentNullException.ThrowIfNull(filters);
        (string Reader, string File, int Most)[] limits = [("jconvolver", ".conf", 64), ("SPARTA", "WAV", 128)];
        var (inputs, outputs) = (filters.Matrix.Inputs, filters.Matrix.Outputs);
        return
        [
            .. from limit in limits
               where Math.Max(inputs, outputs) > limit.Most
               select $"{limit.Reader} takes up to {limit.Most} inputs and outputs, so it cannot load this {limit.File} file of {inputs} and "
                   + $"{outputs}. 'mshoa encode --filters' can.",
        ];
    }

    /// <summary>The files of the set whose WAV file this is.</summary>
    internal static string[] Paths(string path) => [path, DescriptionPath(path), Path.ChangeExtension(path, ".conf")];

    /// <summary>Claims the files before the filters are designed, so that a job fails before its work and not after.</summary>
    internal static FilterSet Write(string path, FilterOptions options, bool overwrite, Func<FilterSet> design)
    {
        if (Paths(path).Distinct(StringComparer.OrdinalIgnoreCase).Count() < 3 && path.Length > 0)
        {
            throw new IOException($"{path} is the name of a file that is written beside the filters. Use a name that ends in .wav.");
        }

        using var audio = new WavWriter(path, options.Checked().Channels, options.SampleRate, overwrite);
        string quotedName = JconvolverConfiguration.Quote(Path.GetFileName(path));
        using PendingFile description = new(Paths(path)[1], overwrite), configuration = new(Paths(path)[2], overwrite);
        var filters = design();
        var matrix = filters.Matrix;
        float[] frames = new float[matrix.Taps * matrix.Outputs];
        for (int input = 0; input < matrix.Inputs; input++)
        {
            for (int output = 0; output < matrix.Outputs; output++)
            {
                Frames.CopyChannels(matrix.Filter(output, input), 1, frames.AsSpan(output), matrix.Outputs, count: 1, matrix.Taps);
            }

            audio.Write(frames);
        }

        audio.Finish();
        description.Write(RigFile.ToBytes(Describe(filters)));
        configuration.Write(JconvolverConfiguration.For(filters, quotedName));
        PendingFile.Commit(audio.File, description, configuration);
        return filters;
    }

    private static string DescriptionPath(string path) => Path.ChangeExtension(path, ".json");

    private static JsonObject Describe(FilterSet filters) => new()
    {
        ["version"] = Version,
        ["latency"] = filters.Latency,
        ["options"] = new JsonObject
        {
            ["order"] = filters.Options.Order,
            ["listener"] = RigFile.ToJson(filters.Options.Listener),
            ["sampleRate"] = filters.Options.SampleRate,
            ["taps"] = filters.Matrix.Taps,
            ["maxGainDb"] = filters.Options.MaxGainDb,
            ["equalize"] = filters.Options.Equalize,
            ["anchored"] = filters.Options.Anchored,
            ["normalization"] = filters.Options.Normalization.ToString().ToLowerInvariant(),
            ["coupling"] = filters.Options.Coupling.ToString().ToLowerInvariant(),
        },
        ["rig"] = RigFile.ToJson(filters.Rig),
    };

    private static FilterOptions ReadOptions(JsonFields fields)
    {
        fields.RequireKnown("order", "listener", "sampleRate", "taps", "maxGainDb", "equalize", "anchored", "normalization", "coupling");
        T Needed<T>(string key, Func<string, T?> read)
            where T : struct => read(key) ?? throw fields.Missing(key);
        return fields.Checked(new FilterOptions
        {
            Order = Needed("order", fields.Whole),
            Listener = Needed("listener", fields.Vector),
            SampleRate = Needed("sampleRate", fields.Whole),
            Taps = Needed("taps", fields.Whole),
            MaxGainDb = Needed("maxGainDb", fields.Number),
            Equalize = Needed("equalize", fields.Flag),
            Anchored = fields.Flag("anchored") ?? false,
            Normalization = Needed("normalization", fields.Choice<AmbisonicNormalization>),
            Coupling = Needed("coupling", fields.Choice<Coupling>),
        }.Checked);
    }
}
