// Simulates two sources on either side of square4, and walks from one to the other on headphones:
//   dotnet run --project docs/examples/walk -c Release -- walk.wav
using MsHoa;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

const int Rate = 32_000, Order = 3, Seconds = 5;
string output = args.FirstOrDefault("walk.wav");
using var file = new WavWriter(output, channels: 2, Rate, overwrite: args.Contains("--force"));
var rig = RecordingRig.Preset("square4");

Console.WriteLine("Simulating a low voice on the left and a high one on the right");
var left = Record(new Vector3D(0.05, 0.25, 0), Plucks(hertz: 196, perSecond: 3));
var right = Record(new Vector3D(0.05, -0.25, 0), Plucks(hertz: 494, perSecond: 4));
var recording = new AudioBuffer(left.Zip(right, (one, other) => one + other).ToArray(), rig.Channels, Rate);

Console.WriteLine("Walking from left to right, and turning to look back");
var path = new ListenerPath(
    (0.5, new ListenerPose(new Vector3D(0, 0.1, 0))),
    (3.5, new ListenerPose(new Vector3D(0, -0.1, 0))),
    (4.5, new ListenerPose(new Vector3D(0, -0.1, 0), Orientation.FromYawPitchRoll(yaw: 90))));
var filters = MovingFilters.Design(rig, new() { Order = Order, SampleRate = Rate }, path.Positions);
var decoder = new BinauralDecoder(HrtfSet.RigidSphere(Rate), Order, Rate);
decoder.Render(ambix => filters.Encode(recording, path, ambix), file.Write);
file.Commit();
Console.WriteLine($"Listen to {output} on headphones");

float[] Record(Vector3D position, AudioBuffer signal)
{
    var simulator = new RigSimulator(rig, SimulatedSource.Point(position), Rate);
    return AudioBuffer.Collect(rig.Channels, Rate, sink => simulator.Record(signal, sink)).Samples.ToArray();
}

static AudioBuffer Plucks(double hertz, double perSecond)
{
    float Sample(int frame)
    {
        double age = (double)frame / Rate % (1 / perSecond), envelope = Math.Min(1, age / 0.003) * Math.Exp(-25 * age);
        return (float)(0.08 * envelope * Enumerable.Range(1, 10).Sum(partial => Math.Sin(2 * Math.PI * partial * hertz * age) / partial));
    }

    return new(Enumerable.Range(0, Seconds * Rate).Select(Sample).ToArray(), channels: 1, Rate);
}
