using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Rooms;

/// <summary>Simulates a <see cref="Staging"/> in memory, and writes the take with its rig and the truth.</summary>
internal sealed class RoomTake
{
    public const string TakeName = "take.wav", RigName = "rig.json";

    /// <summary>The order of the truth.</summary>
    private const int Order = 4;

    /// <summary>The largest sample of the take and the truth together, and of each dry signal.</summary>
    private const float Peak = 0.5f;

    private readonly Staging staging;
    private readonly RoomResponses responses;
    private readonly Listener[] listeners;

    /// <summary>Refuses at once what cannot be simulated.</summary>
    public RoomTake(Staging staging)
    {
        this.staging = staging;
        var sources = staging.Players.Select(player => player.Source);
        responses = new(staging.Built, staging.Room, sources, staging.SampleRate, staging.Seed) { IsCoupled = staging.IsCoupled };
        listeners = [.. staging.Listeners.Select((place, index) => responses.ListenerAt(place, Order, $"Listener {index + 1}"))];
        foreach (var (index, player) in staging.Players.Index().Where(own => own.Item.WalksTo is not null))
        {
            string name = $"The walk of source {index + 1}";
            var steps = Walk.Steps(player.Source.Position, Limits.Position(player.WalksTo!.Value, name));
            Array.ForEach(steps, step => responses.RequireClear(step, name));
            if (Array.Exists(steps, step =>
                Array.Exists(listeners, listener => (listener.Middle - step).Length < RoomResponses.LeastDistance)))
            {
                throw Require.Invalid(nameof(staging), $"{name} comes within 5 cm of a listener.");
            }
        }

        var widths = responses.Groups.Select(group => group.Channels.Length).Append(3 * staging.Players.Length)
            .Concat(listeners.SelectMany(listener => new[] { listener.Channels, listener.Channels }));
        Limits.RequireFloats("Simulating the take", [.. widths.Select(channels => (double)channels * staging.Length)]);
    }

    /// <summary>The files that it writes.</summary>
    public string[] Names =>
    [
        RigName,
        TakeName,
        .. staging.Players.Select((_, index) => $"dry-{index + 1}.wav"),
        .. listeners.SelectMany((_, index) => new[] { $"truth-{index + 1}.wav", $"direct-{index + 1}.wav" }),
    ];

    /// <summary>Puts the files into a folder, all together once they are whole.</summary>
    public void Write(string folder, bool overwrite, Workers workers, IProgress<double>? progress)
    {
        int[] widths = [staging.Built.Channels, .. staging.Players.Select(_ => 1), .. listeners.SelectMany(own =>
            new[] { own.Channels, own.Channels })];
        using var rig = new PendingFile(Path.Combine(folder, RigName), overwrite);
        List<WavWriter> files = [];
        try
        {
            files.AddRange(Names.Skip(1).Zip(widths, (name, channels) =>
                new WavWriter(Path.Combine(folder, name), channels, staging.SampleRate, overwrite)));
            var signals = Simulate(workers, progress);
            workers.Each(files.Count, file => signals[file].CopyTo(files[file].Write, progress: null, workers.Cancellation));
            rig.Write(RigFile.ToBytes(RigFile.ToJson(staging.Rig)));
            files.ForEach(file => file.Finish());
            PendingFile.Commit([rig, .. files.Select(file => file.File)]);
        }
        finally
        {
            files.ForEach(file => file.Dispose());
        }
    }

    private static void Scale(float[] samples, double gain) => TensorPrimitives.Multiply(samples, (float)gain, samples);

    /// <summary>The mean square, summed in parts so that single precision loses nothing.</summary>
    private static double Power(float[] samples)
    {
        const int Part = 4096;
        double sum = 0;
        for (int first = 0; first < samples.Length; first += Part)
        {
            sum += TensorPrimitives.SumOfSquares<float>(samples.AsSpan(first, Math.Min(Part, samples.Length - first)));
        }

        return sum / samples.Length;
    }

    /// <summary>The take, each dry signal, and for each listener the truth and its direct sound.</summary>
    private AudioSource[] Simulate(Workers workers, IProgress<double>? progress)
    {
        float[][] dry = new float[staging.Players.Length][];
        workers.Each(dry.Length, index =>
        {
            dry[index] = staging.Players[index].Signal();
            Scale(dry[index], Math.Pow(10, staging.Players[index].GainDb / 20) / Math.Sqrt(Math.Max(Power(dry[index]), 1e-30)));
        });
        var groups = responses.Groups;
        int steps = groups.Length + listeners.Length;
        float[][] capsules =
            [.. groups.Select((group, index) => Hear(group.Receiver, dry, wantsDirect: false, workers, progress.Part(index, steps))[0])];
        float[][] truths = [.. listeners.SelectMany(listener => Hear(listener, dry, wantsDirect: true, workers, progress: null))];

        double gain = Peak / Math.Max(capsules.Concat(truths).Max(samples => Frames.Peak(samples)), 1e-30);
        Array.ForEach([.. capsules, .. truths], samples => Scale(samples, gain));
        Array.ForEach(dry, samples => Scale(samples, Peak / Math.Max(Frames.Peak(samples), 1e-30)));
        Spoil(capsules, workers);
        progress?.Report(1);
        return
        [
            new GroupedChannels(
                [.. capsules.Zip(groups, (samples, group) => new ChannelGroup(samples, group.Channels))], staging.SampleRate),
            .. dry.Concat(truths).Select(samples => new AudioBuffer(samples, samples.Length / staging.Length, staging.SampleRate)),
        ];
    }

    /// <summary>All that a receiver hears, and then its direct sound alone if that is wanted.</summary>
    private float[][] Hear(Receiver receiver, float[][] dry, bool wantsDirect, Workers workers, IProgress<double>? progress)
    {
        var hearing = new Hearing(receiver, responses.Sources, workers, progress);
        var signals = new GroupedChannels([.. dry.Select((samples, index) => new ChannelGroup(samples, [index]))], staging.SampleRate);
        float[] Play(bool reflected) =>
            hearing.Play(signals, source => hearing.Response(source, direct: staging.Players[source].WalksTo is null, reflected), workers);
        float[][] heard = wantsDirect ? [Play(reflected: true), Play(reflected: false)] : [Play(reflected: true)];
        foreach (var (index, player) in staging.Players.Index().Where(own => own.Item.WalksTo is not null))
        {
            float[] walked = new float[heard[0].Length];
            Walk.Add(responses.Sources[index].Early[0], player.WalksTo!.Value, dry[index], receiver, walked, workers);
            Infrasound.Remove(walked, receiver.Channels, staging.SampleRate);
            Array.ForEach(heard, own => TensorPrimitives.Add(own, walked, own));
        }

        return heard;
    }

    /// <summary>Gives each capsule its error of gain and its noise.</summary>
    private void Spoil(float[][] groups, Workers workers)
    {
        double power = groups.Sum(samples => Power(samples) * samples.Length) / groups.Sum(samples => (double)samples.Length);
        float deviation = staging.SnrDb is { } ratio ? (float)Math.Sqrt(power * Math.Pow(10, -ratio / 10)) : 0;
        var random = new Random(staging.Seed);
        float Gain(int _) => (float)Math.Pow(10, Normal.Sample(random, 0, staging.CapsuleErrorDb) / 20);
        var draws = Array.ConvertAll(groups, samples =>
            (Gains: Enumerable.Range(0, samples.Length / staging.Length).Select(Gain).ToArray(), Seed: (ulong)random.NextInt64()));
        workers.Each(groups.Length, group =>
        {
            var (gains, noise) = (draws[group].Gains, new WhiteNoise(draws[group].Seed));
            for (int first = 0; first < groups[group].Length; first += gains.Length)
            {
                var frame = groups[group].AsSpan(first, gains.Length);
                TensorPrimitives.Multiply(frame, gains, frame);
                noise.AddTo(frame, deviation);
            }
        });
    }
}
