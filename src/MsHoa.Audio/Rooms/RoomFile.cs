using MsHoa.Audio.Files;
using MsHoa.Audio.Performing;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Rooms;

/// <summary>Reads room files: JSON, in metres, seconds and degrees.</summary>
internal static class RoomFile
{
    private const int Version = 1, MostListeners = 16;
    private const double MostSeconds = 600;

    /// <summary>Hertz. It holds all that the built-in voices and instruments play.</summary>
    private const int UsualRate = 32_000;

    /// <summary>Adds the other files that it names to a list. With no rate given, that of the first sound file is taken.</summary>
    public static RoomTake Read(string path, int? sampleRate, int? seed, List<string> files)
    {
        var file = JsonFields.Read(
            path, ("sources", RoomResponses.MostSources), ("listeners", MostListeners), ("spheres", Geometry.Rig.MaxSpheres));
        file.RequireVersion(Version);
        file.RequireKnown(
            "version", "rig", "built", "speedOfSound", "coupled", "sources", "listeners", "room", "reverberation", "seconds", "snr",
            "capsuleErrorDb", "seed");
        var rig = RigFile.Read(file.Object("rig"), files);
        var built = file.Value("built") is null ? rig : RigFile.Read(file.Object("built"), files);
        if (built.Channels != rig.Channels)
        {
            throw file.Invalid($"'built' has {built.Channels} capsules, but 'rig' has {rig.Channels}.");
        }

        var sources = file.Objects("sources", "source", RoomResponses.MostSources) is [_, ..] some ? some : throw file.Missing("sources");
        string?[] sounds = Array.ConvertAll(sources, SoundFileOf);
        files.AddRange(sounds.OfType<string>());
        int?[] rates = Array.ConvertAll(sounds, sound => sound is null ? (int?)null : RateOf(sound));
        return file.Checked(() =>
        {
            int rate = Limits.Rate(sampleRate ?? rates.FirstOrDefault(own => own is not null) ?? UsualRate, "The sample rate");
            double seconds = Require.InRange(file.Number("seconds") ?? throw file.Missing("seconds"), 0.001, MostSeconds, "seconds");
            int length = (int)(seconds * rate), chosen = seed ?? file.Whole("seed") ?? 1;
            Func<float[]> Signal(int index) => sounds[index] is { } sound
                ? () => Played(sound, rate, length)
                : () => Performers.Play(sources[index].Text("plays") ?? Performers.Voice(index), chosen, length, rate);
            return new RoomTake(new(rig, [.. sources.Select((source, index) => ReadPlayer(source, Signal(index)))], rate, length)
            {
                Built = new(built.Spheres, file.Number("speedOfSound") ?? built.SpeedOfSound),
                Room = ReadRoom(file),
                Listeners = Array.ConvertAll(file.List("listeners", MostListeners), place => file.Vector("listeners", place)),
                IsCoupled = file.Flag("coupled") ?? true,
                SnrDb = file.Number("snr") is { } ratio ? Require.InRange(ratio, -100, 300, "snr") : null,
                CapsuleErrorDb = Require.InRange(file.Number("capsuleErrorDb") ?? 0, 0, 20, "capsuleErrorDb"),
                Seed = chosen,
            });
        });
    }

    private static Room? ReadRoom(JsonFields file) => (file.List("room", 2), file.Number("reverberation")) switch
    {
        ([], null) => null,
        ([var one, var other], { } seconds) => new(file.Vector("room", one), file.Vector("room", other), seconds),
        ([_, _], null) => throw file.Missing("reverberation"),
        _ => throw file.Invalid($"'room' takes two opposite corners, as in [[-3, -2, -1.4], [3, 2, 1.5]]."),
    };

    private static Player ReadPlayer(JsonFields source, Func<float[]> signal)
    {
        source.RequireKnown("position", "facing", "plays", "gainDb", "walksTo");
        Vector3D? facing = source.List("facing", 2) switch
        {
            [] => null,
            [var azimuth, var elevation] => Vector3D.FromAngles(source.Number("facing", azimuth), source.Number("facing", elevation)),
            _ => throw source.Invalid($"'facing' takes an azimuth and an elevation, as in [90, 0]."),
        };
        return new(new(source.Vector("position") ?? throw source.Missing("position")) { Facing = facing }, signal)
        {
            GainDb = source.Checked(() => Require.InRange(source.Number("gainDb") ?? 0, -200, 100, "gainDb")),
            WalksTo = source.Vector("walksTo"),
        };
    }

    /// <summary>Null for a built-in voice or instrument.</summary>
    private static string? SoundFileOf(JsonFields source)
    {
        if (source.Text("plays") is not { } name || Performers.Names.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            return null;
        }

        string path = Path.Combine(Path.GetDirectoryName(source.Path) ?? "", name);
        return File.Exists(path) ? path : throw source.Invalid(
            $"'plays' is '{InputFile.Excerpt(name)}', which is neither a file nor one of {string.Join(", ", Performers.Names)}.");
    }

    private static int RateOf(string path)
    {
        using var sound = Recording.Open(path);
        return sound.Channels != 1 ? throw InputFile.Invalid(path, $"has {sound.Channels} channels, but a source plays a mono file.")
            : sound.SampleRate is < Limits.LeastRate or > Limits.MostRate
                ? throw InputFile.Invalid(path, $"is at {sound.SampleRate} Hz, but must be at {Limits.LeastRate} to {Limits.MostRate} Hz.")
            : sound.SampleRate;
    }

    /// <summary>Cut to a length, or followed by silence.</summary>
    private static float[] Played(string path, int rate, int length)
    {
        using var sound = Recording.Open(path);
        float[] samples = new float[length];
        (sound.SampleRate == rate ? (AudioSource)sound : new ResampledSource(sound, rate)).Read(0, samples);
        return samples;
    }
}
