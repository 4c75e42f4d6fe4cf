using System.Diagnostics;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The targets for a listener who walks round a circle without stopping, and turns, on headphones.</summary>
internal static class MotionJobs
{
    private const int Seconds = 4, Rate = AudioJobs.Rate;
    private const double Radius = 0.05;

    public static Dictionary<string, Func<string>> All => new()
    {
        ["walk2"] = () => Walk(new(Rig.Line(SphericalArray.Em32(), 2, 0.1)), order: 3),
        ["walk4"] = () => Walk(RecordingRig.Preset("square4"), order: 4),
    };

    private static ListenerPath Circle(double speed) => new(
        from step in Enumerable.Range(0, 100 * Seconds + 1)
        let degrees = double.RadiansToDegrees(speed * step / 100 / Radius)
        select (step / 100.0, new ListenerPose(Radius * Vector3D.FromAngles(degrees, 0), Orientation.FromYawPitchRoll(step))));

    private static string Walk(RecordingRig rig, int order)
    {
        var clock = Stopwatch.StartNew();
        var filters = MovingFilters.Design(rig, new() { Order = order }, Circle(0.12).Positions);
        var decoder = new BinauralDecoder(HrtfSet.RigidSphere(), order);
        double setUp = clock.Elapsed.TotalSeconds;
        var recording = new AudioBuffer(AudioJobs.Noise(rig.Channels * Seconds * Rate), rig.Channels, Rate);
        double Offline(double speed) =>
            Seconds / Timing.Median(3, () => decoder.Render(sink => filters.Encode(recording, Circle(speed), sink), _ => { }));
        string files = $"Files: **{Offline(0.12):F1}×** real time at 12 cm/s, {Offline(0.3):F1}× at 30 cm/s";
        return $"Set-up {setUp:F1} s. {files}. {Live(filters, decoder, recording)}. {Report.Peak()}";
    }

    /// <summary>Plays at the pace of a sound card, and times the calls.</summary>
    private static string Live(MovingFilters filters, BinauralDecoder decoder, AudioBuffer recording)
    {
        const int Block = 256;
        var (path, output, heard, busy) = (Circle(0.12), new float[2 * Block], new HashSet<Vector3D>(), TimeSpan.Zero);
        using var renderer = new ListenerRenderer(filters, decoder.Matrix, path.At(0), Block);
        var clock = Stopwatch.StartNew();
        for (int frame = 0; frame + Block <= recording.Length; frame += Block)
        {
            Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, (double)frame / Rate - clock.Elapsed.TotalSeconds)));
            renderer.Pose = path.At((double)frame / Rate);
            var start = clock.Elapsed;
            renderer.Process(recording.Samples.Span.Slice(frame * renderer.Inputs, Block * renderer.Inputs), output);
            busy += clock.Elapsed - start;
            heard.Add(renderer.HeardPosition);
        }

        return $"Live: **{Seconds / busy.TotalSeconds:F1}×** real time on the audio thread, with {heard.Count / Seconds} positions a second";
    }
}
