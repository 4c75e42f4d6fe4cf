// Plays a scene on the sound card, and follows a head tracker that sends OSC. From the root of the repository:
//   dotnet pack -c Release -o artifacts/packages
//   dotnet run --project docs/examples/live -c Release -- demo/scene
using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Live;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Scenes;

// A block is 5 ms at 48 kHz. A turn is heard once the few blocks that are queued have been played.
const int Order = 3, BlockFrames = 256;

var folder = new Argument<string>("SCENE") { Description = "A scene's folder." };
var port =
    new Option<ushort>("--port") { Description = "The UDP port for OSC. With 0, any that is free.", DefaultValueFactory = _ => 9000 };
var address = new Option<string>("--address") { Description = "The address to listen on.", DefaultValueFactory = _ => "127.0.0.1" };
var hrtf = new Option<string?>("--hrtf") { Description = "A SOFA file. [default: a rigid sphere as the head]" };
var command = new RootCommand("Plays a scene on headphones, and follows a head tracker.") { folder, port, address, hrtf };
command.SetAction(parsed =>
{
    try
    {
        var endPoint = new IPEndPoint(IPAddress.Parse(parsed.GetRequiredValue(address)), parsed.GetValue(port));
        Play(parsed.GetRequiredValue(folder), endPoint, parsed.GetValue(hrtf));
        return 0;
    }
    catch (Exception failure) when (failure is IOException or InvalidDataException or SocketException or FormatException)
    {
        Console.Error.WriteLine(failure.Message);
        return 1;
    }
});
return command.Parse(args).Invoke();

static void Play(string folder, IPEndPoint endPoint, string? hrtfFile)
{
    using var scene = Scene.Open(folder);
    var head = hrtfFile is null ? HrtfSet.RigidSphere(scene.SampleRate) : SofaFile.ReadHrtfs(hrtfFile);
    using var player = new ScenePlayer(scene, Order, new BinauralDecoder(head, Order, scene.SampleRate).Matrix);
    using var tracker = new HeadTracker(endPoint, pose => player.Pose = pose);
    using var card = new SoundCard(scene.SampleRate, player.Outputs, BlockFrames);
    Console.WriteLine($"Playing, and listening for OSC on {tracker.EndPoint}");

    float[] block = new float[BlockFrames * player.Outputs];
    while (player.Time * scene.SampleRate < scene.Length)
    {
        // The files are read in the background. If they fall behind this waits for them, and reports what is wrong.
        if (player.Process(block) < BlockFrames)
        {
            player.Buffer();
        }

        card.Play(block);
    }

    card.Finish();
}
