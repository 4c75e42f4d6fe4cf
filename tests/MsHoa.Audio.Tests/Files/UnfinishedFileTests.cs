using System.Buffers.Binary;
using System.Text;
using MsHoa.Audio.Files;
using static MsHoa.Audio.Tests.Files.ContainerTests;

namespace MsHoa.Audio.Tests.Files;

/// <summary>Files whose header was never finished: after a power cut, or from a pipe.</summary>
public sealed class UnfinishedFileTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public static TheoryData<string> Names => ["pcm16.w64", "pcm24.aiff", "pcm24.caf"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void AHeaderThatStatesTooLittleGetsAWarning(string name)
    {
        using var file = Recording.Open(folder.Write(name, Declaring(name, 400)));
        file.Warnings.Should().ContainSingle().Which.Should().Contain("bytes after the 0.05 s in its header");
        file.All().Should().Equal(Expected[..800]);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void OneThatStatesNothingIsReadToTheEnd(string name) => ShouldBeWhole(folder.Write(name, Declaring(name, 0)));

    [PeerFact("sox")]
    public void WhatSoxWritesToAPipeIsWhole()
    {
        string wave = folder.Write("in.wav", WavBytes.Floats(2, Expected));
        foreach (string type in new[] { "w64", "caf", "aiff", "aifc", "flac" })
        {
            ShouldBeWhole(Piped($"sox -D \"$0\" -b 16 -t {type} -", wave));

            // The first sox leaves a placeholder for the length, which the second believes.
            ShouldBeWhole(Piped($"sox -D \"$0\" -b 24 -t wav - trim 0 repeat 0 | sox -t wav - -t {type} -", wave));
        }
    }

    [PeerFact("ffmpeg")]
    public void WhatFfmpegWritesToAPipeIsWhole()
    {
        string wave = folder.Write("in.wav", WavBytes.Floats(2, Expected));
        foreach (string how in new[] { "pcm_s24le -f w64", "pcm_s16be -f caf", "pcm_s24be -f aiff", "pcm_f32be -f aiff", "flac -f flac" })
        {
            ShouldBeWhole(Piped($"ffmpeg -v error -i \"$0\" -c:a {how} -", wave));
        }
    }

    private static void ShouldBeWhole(string path)
    {
        using var file = Recording.Open(path);
        file.Warnings.Should().BeEmpty();
        file.All().Should().Equal(Expected);
    }

    /// <summary>A sample file whose header gives another number of frames.</summary>
    private static byte[] Declaring(string name, int frames)
    {
        byte[] bytes = Sample(name);
        Span<byte> After(string tag) => bytes.AsSpan(bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes(tag)) + 4);
        switch (Path.GetExtension(name))
        {
            case ".w64":
                BinaryPrimitives.WriteInt64LittleEndian(After("data")[12..], 24 + 4 * frames);
                break;
            case ".caf":
                BinaryPrimitives.WriteInt64BigEndian(After("data"), 4 + 6 * frames);
                break;
            default:
                BinaryPrimitives.WriteInt32BigEndian(After("COMM")[6..], frames);
                BinaryPrimitives.WriteInt32BigEndian(After("SSND"), 8 + 6 * frames);
                break;
        }

        return bytes;
    }

    private string Piped(string command, string input)
    {
        Peer.Run("sh", "-c", $"{command} | cat > \"$1\"", input, folder["piped"]).ExitCode.Should().Be(0);
        return folder["piped"];
    }
}
