using System.Text;
using MsHoa.Audio.Files;
using MsHoa.Audio.Work;

namespace MsHoa.Audio.Tests.Files;

/// <summary>Every reader, given a good file with seeded damage, gives a result or a clear error, soon and in little memory.</summary>
public sealed class MutationTests : IDisposable
{
    private const int Cases = 600;
    private const long MostBytes = 64 << 20;

    private static readonly string Stored = Path.Combine(AppContext.BaseDirectory, "Data", "version1");

    private static readonly byte[][] Splices =
    [
        [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0], [0xFE, 0xFF], [0xED, 0xA0, 0x80],
        .. "\" , ; \n \r [ ] { } - e308 1e999 99999999999 null NaN # \\ \\ud800 /* \t".Split(' ').Select(Encoding.UTF8.GetBytes),
    ];

    private readonly TemporaryFolder folder = new();

    [Fact]
    public void RigFiles() => Mutate("rig.json", File.ReadAllBytes(Path.Combine(Stored, "rig.json")), path => RigFile.Read(path));

    [Fact]
    public void SourceFiles() =>
        Mutate("sources.json", File.ReadAllBytes(Path.Combine($"{Stored}-sources", "sources.json")), path => SourceFile.Read(path));

    [Fact]
    public void SceneFiles()
    {
        Array.ForEach(Directory.GetFiles($"{Stored}-scene", "*.wav"), file => File.Copy(file, folder[Path.GetFileName(file)]));
        Mutate("scene.json", File.ReadAllBytes(Path.Combine($"{Stored}-scene", "scene.json")), path =>
            Audio.Scenes.Scene.Open(path).Dispose());
    }

    [Fact]
    public void RoomFiles() => Mutate(
        "room.json",
        File.ReadAllBytes(Path.Combine($"{Stored}-room", "room.json")),
        path => Audio.Rooms.RoomFile.Read(path, sampleRate: null, seed: null, files: []));

    [Fact]
    public void CapsuleTables() => Mutate(
        "table.csv", "An array\nchannel;azimuth (°);elevation;radius_m\n1;10,5;20;0,04\n2;\"170\";-45;0,04\n"u8.ToArray(), path =>
            CapsuleTable.Read(path));

    [Fact]
    public void Paths() =>
        Mutate("path.csv", "time,x,y,z,yaw\n0,0,0,0,0\n1.5,0.1,-0.2,0,90\n2,0,0,0,1e2\n"u8.ToArray(), path => PathFile.Read(path).At(1));

    [Fact]
    public void WavFiles() => Mutate(
        "in.wav",
        WavBytes.File(
            "RF64",
            WavBytes.Chunk("ds64", new byte[28]),
            WavBytes.Format(2, 32, encoding: 3, extensible: true),
            WavBytes.Chunk("data", new byte[64], uint.MaxValue)),
        path => Recording.ReadFile(path));

    [Theory]
    [InlineData("little.caf", 400)]
    [InlineData("pcm16.w64", 200)]
    [InlineData("float.aiff", 200)]
    [InlineData("pcm24.caf", 4200)]
    [InlineData("little.aiff", 200)]
    [InlineData("frames.flac", 500)]
    public void OtherAudioFiles(string name, int bytes) =>
        Mutate(name, ContainerTests.Sample(name)[..bytes], path => Recording.ReadFile(path));

    [Fact]
    public void TaggedWavFiles() => Mutate(
        "in.wav",
        WavBytes.File(
            "RIFF",
            WavBytes.Format(4, 16, extensible: true),
            WavBytes.Chunk(
                "iXML", "<TRACK_LIST><TRACK><INTERLEAVE_INDEX>1</INTERLEAVE_INDEX><NAME>Wx</NAME></TRACK></TRACK_LIST>"u8.ToArray()),
            WavBytes.Chunk("data", new byte[16]),
            WavBytes.Chunk("bext", new byte[346])),
        path =>
        {
            using var file = Recording.OpenTake([path], null, new() { AlignByTimecode = true });
            file.AsAmbix().ReadAll();
        });

    [Fact]
    public void TrackerPaths() => Mutate(
        "path.csv", "timestamp,pos_x,y,z,Q_W,qx,qy,qz\n1715940000000,0,0,0,1,0,0,0\n1715940000020,1,0,0,0.6,0,0.8,0\n"u8.ToArray(), path =>
            PathFile.Read(path).At(1));

    [Fact]
    public void FilterDescriptions()
    {
        File.Copy(Path.Combine(Stored, "filters.wav"), folder["filters.wav"]);
        Mutate("filters.json", File.ReadAllBytes(Path.Combine(Stored, "filters.json")), _ => FilterFile.Read(folder["filters.wav"]));
    }

    [Fact]
    public void WorkFiles()
    {
        double[] results = [1, 2, 3];
        var store = new WorkStore(new(folder["."]), "job");
        store.GetOrCompute(500, 3, () => results);
        Mutate("00500.000Hz.mshoa", File.ReadAllBytes(folder["00500.000Hz.mshoa"]), _ =>
            store.GetOrCompute(500, 3, () => results).Should().Equal(results));
    }

    public void Dispose() => folder.Dispose();

    private static byte[] Damaged(byte[] bytes, Random random)
    {
        int at = random.Next(bytes.Length + 1), end = Math.Min(bytes.Length, at + random.Next(12));
        byte[] splice = random.Next(3) == 0 ? [(byte)random.Next(256)] : Splices[random.Next(Splices.Length)];
        return random.Next(9) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 or 4 => [.. bytes[..at], .. splice, .. bytes[at..]],
            _ => [.. bytes[..at], .. splice, .. bytes[Math.Min(bytes.Length, at + splice.Length)..]],
        };
    }

    /// <summary>The wait only turns a hang into a failure: a case takes about a millisecond.</summary>
    private void Mutate(string name, byte[] good, Action<string> read)
    {
        read(folder.Write(name, good));
        var cases = Task.Factory.StartNew(
            () => Checks.ForSeeds(Cases, random =>
            {
                string path =
                    folder.Write(name, Enumerable.Range(0, random.Next(1, 4)).Aggregate(good, (bytes, _) => Damaged(bytes, random)));
                long before = GC.GetAllocatedBytesForCurrentThread();
                var failure = Record.Exception(() => read(path));
                (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(MostBytes);
                Assert.True(
                    failure is null || (failure is InvalidDataException or IOException && failure.Message.Contains("mshoa-test-")),
                    failure?.ToString());
            }),
            TaskCreationOptions.LongRunning);
        cases.Wait(TimeSpan.FromMinutes(2)).Should().BeTrue("no reader may hang");
    }
}
