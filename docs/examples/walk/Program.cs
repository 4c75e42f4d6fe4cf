// Simulates three talkers around four Eigenmikes on stands, finds them, and walks from one to the next on headphones:
//   dotnet run --project docs/examples/walk -c Release -- walk.wav
// With --keep it also writes walk-rig.json, walk-take.wav and walk-path.csv, for the tool.
using MsHoa;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

const int Rate = 24_000, Order = 3, Seconds = 8;
string output = args.FirstOrDefault(argument => !argument.StartsWith("--", StringComparison.Ordinal), "walk.wav");
bool force = args.Contains("--force");
using var file = new WavWriter(output, channels: 2, Rate, force);
Vector3D[] stands = [new(0.75, 0.75, 0), new(-0.75, 0.75, 0), new(-0.75, -0.75, 0), new(0.75, -0.75, 0)];
var rig = new RecordingRig(stands.Select(stand => new RigSphere(SphericalArray.Em32()) { Position = stand }));

Console.WriteLine("Simulating a low voice, a middle one and a high one");
(Vector3D Position, double Pitch)[] talkers = [(new(-1.9, -0.3, 0.1), 105), (new(0.1, 1.6, 0.2), 160), (new(1.9, -0.5, 0), 230)];
float[] samples =
    talkers.Select(talker => Record(talker.Position, Voice(talker.Pitch))).Aggregate((sum, own) => [.. sum.Zip(own, (a, b) => a + b)]);
var recording = new AudioBuffer(samples, rig.Channels, Rate);

var sources = SourceLocator.Locate(rig, recording);
foreach (var (x, y, z) in sources.Select(source => source.Position))
{
    Console.WriteLine(FormattableString.Invariant($"Found a talker at {x:F2}, {y:F2}, {z:F2}"));
}

Console.WriteLine("Walking four metres, past each in turn");
(double Time, double X, double Y, double Yaw)[] stops =
    [(0.5, -1.4, -0.3, 120), (2, -0.5, 0.1, 45), (3.5, 0.05, 1.05, 40), (4.5, 0.15, 1.05, -40), (6, 0.6, 0.1, -40), (7.5, 1.4, -0.35, -15)];
var path =
    new ListenerPath(stops.Select(stop => (stop.Time, new ListenerPose(new(stop.X, stop.Y, 0), Orientation.FromYawPitchRoll(stop.Yaw)))));
var filters = SourceFilters.Design(rig, new() { Order = Order, SampleRate = Rate });
var decoder = new BinauralDecoder(HrtfSet.RigidSphere(Rate), Order, Rate);
decoder.Render(ambix => filters.Encode(recording, sources, path, ambix), file.Write);
file.Commit();
Console.WriteLine($"Listen to {output} on headphones");

if (args.Contains("--keep"))
{
    RigFile.Write(rig, "walk-rig.json", force);
    using var take = new WavWriter("walk-take.wav", rig.Channels, Rate, force);
    take.Write(samples);
    take.Commit();
    using var table = new StreamWriter(new FileStream("walk-path.csv", force ? FileMode.Create : FileMode.CreateNew));
    table.WriteLine("time,x,y,z,yaw");
    Array.ForEach(stops, stop => table.WriteLine(FormattableString.Invariant($"{stop.Time},{stop.X},{stop.Y},0,{stop.Yaw}")));
}

float[] Record(Vector3D position, AudioBuffer signal)
{
    var simulator = new RigSimulator(rig, SimulatedSource.Point(position), Rate);
    return AudioBuffer.Collect(rig.Channels, Rate, sink => simulator.Record(signal, sink)).Samples.ToArray();
}

// Syllables of a buzz whose pitch falls, each shaped by the two formants of a vowel, with a pause after some.
static AudioBuffer Voice(double pitch)
{
    (double First, double Second)[] vowels = [(750, 1200), (450, 2000), (300, 2300), (480, 850), (330, 750)];
    var random = new Random((int)pitch);
    List<float> voice = [];
    while (voice.Count < Seconds * Rate)
    {
        var (first, second) = vowels[random.Next(vowels.Length)];
        double start = pitch * (0.9 + 0.3 * random.NextDouble()), phase = 0;
        double Level(double hertz) =>
            1 / (1 + Math.Pow((hertz - first) / 120, 2)) + 0.5 / (1 + Math.Pow((hertz - second) / 160, 2)) + 30 / hertz;
        double[] partials = [.. Enumerable.Range(1, (int)(0.4 * Rate / start)).Select(partial => Level(partial * start))];
        for (int frame = 0, length = random.Next(Rate / 7, Rate / 3); frame < length; frame++)
        {
            phase += 2 * start * (1 - 0.1 * frame / length) / Rate;
            double buzz = partials.Select((level, index) => level * double.SinPi((index + 1) * phase)).Sum();
            voice.Add((float)(0.015 * buzz * Math.Min(1, 3 * double.SinPi((double)frame / length))));
        }

        voice.AddRange(new float[random.Next(3) == 0 ? Rate / 4 : 0]);
    }

    return new(voice.Take(Seconds * Rate).ToArray(), channels: 1, Rate);
}
