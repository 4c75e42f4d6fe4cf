using System.Runtime.ExceptionServices;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Scenes;

/// <summary>Keeps a mixer filled from a scene's audio, ahead of what it plays. Any thread but the audio one may call it.</summary>
internal sealed class SceneReader
{
    /// <summary>The seconds in which a source fades in before its start, and out after its end.</summary>
    public const double EdgeSeconds = 0.01;

    /// <summary>Seconds. A disk may stall for nearly this long without a gap in the sound.</summary>
    private const double AheadSeconds = 1;

    /// <summary>Frames that are read at a time, which stay in the cache while they are checked.</summary>
    private const int PartFrames = 2048;

    private readonly Scene scene;
    private readonly ListenerPath? path;
    private readonly int order, ahead;
    private readonly Lock gate = new();
    private readonly float[] part;
    private volatile Mixer mixer;
    private ExceptionDispatchInfo? failure;

    /// <summary>If the listener's path is known, a bed is read only where it is heard.</summary>
    public SceneReader(Scene scene, int order, ListenerPath? path)
    {
        (this.scene, this.order, this.path, ahead) = (scene, order, path, (int)(AheadSeconds * scene.SampleRate));
        double[] rings =
            [.. scene.Beds.Select(bed => (double)ahead * bed.Signals.Channels), .. scene.Sources.Select(own => 2.0 * Kept(own.Source))];
        Limits.RequireFloats("Playing the scene", rings);
        (Gains, part) = ([.. scene.Sources.Select(source => Amplitude(source.GainDb))], new float[PartFrames]);
        mixer = Start(0);
    }

    /// <summary>For each source, as an amplitude.</summary>
    public double[] Gains { get; }

    /// <summary>The mixer of the latest seek.</summary>
    public Mixer Mixer => mixer;

    public static double Amplitude(double decibels) => Math.Pow(10, decibels / 20);

    public void Seek(long frame)
    {
        lock (gate)
        {
            mixer = Start(frame);
        }
    }

    /// <summary>Reads as far ahead as there is room, and passes on what an earlier try in the background met.</summary>
    public void Fill()
    {
        lock (gate)
        {
            failure?.Throw();
            Fill(mixer);
        }
    }

    public void FillInBackground()
    {
        try
        {
            Fill();
        }
        catch (Exception exception)
        {
            failure ??= ExceptionDispatchInfo.Capture(exception);
        }
    }

    /// <summary>The frames of a stem before and after the listener's that can be needed. Only a plane wave's can be after.</summary>
    private (int Ahead, int Behind) Reach(LocatedSource source)
    {
        double metres = Limits.MostDistance + (source.IsPlaneWave ? 0 : source.Positions().Max(position => position.Length));
        int frames = (int)(metres / scene.SpeedOfSound * scene.SampleRate);
        return (source.IsPlaneWave ? frames : 0, frames);
    }

    private int Kept(LocatedSource source) => Reach(source).Behind + Reach(source).Ahead + ahead + 2 * DelayLine.Taps;

    private Mixer Start(long frame)
    {
        Voice VoiceOf(SceneSource own, int index)
        {
            var source = own.Source;
            double Edge(double seconds) => Math.Clamp(1 + Math.Min(seconds - source.From, source.To - seconds) / EdgeSeconds, 0, 1);
            Emission At(double seconds) => Emission.OfScene(source, seconds, Gains[index] * Edge(seconds));
            var voice = new Voice(new(Kept(source)), At, order, Reach(source));
            Read(own.Stem, voice, frame - voice.Reach.Behind - DelayLine.Taps, frame + voice.Reach.Ahead + DelayLine.Taps);
            return voice;
        }

        Bed BedOf(SceneBed bed) => new(new(bed.Signals.Channels, scene.SampleRate, ahead), [bed.Position], Amplitude(bed.GainDb));
        Voice[] voices = [.. scene.Sources.Select(VoiceOf)];
        var fresh = new Mixer(voices, [.. scene.Beds.Select(BedOf)], scene.SpeedOfSound, scene.SampleRate, frame);
        fresh.Filled = frame;
        Fill(fresh);
        return fresh;
    }

    private void Fill(Mixer own)
    {
        bool[] isHeard = [.. scene.Beds.Select(_ => true)];
        for (long first, end = own.Position + ahead; (first = own.Filled) < end; own.Filled = Math.Min(end, first + PartFrames))
        {
            int count = (int)Math.Min(end - first, PartFrames);
            foreach (var (source, voice) in scene.Sources.Zip(own.Voices))
            {
                long from = first + voice.Reach.Ahead + DelayLine.Taps;
                Read(source.Stem, voice, from, from + count);
            }

            if (path is not null)
            {
                own.MarkHeard(path, first, count, isHeard);
            }

            foreach (int bed in Enumerable.Range(0, isHeard.Length).Where(bed => isHeard[bed]))
            {
                var (signals, ring) = (scene.Beds[bed].Signals, own.Beds[bed].Frames);
                var run = ring.Run(first, count);
                int before = run.Length / ring.Channels;
                lock (signals)
                {
                    signals.Read(first, run);
                    signals.Read(first + before, ring.Run(first + before, count - before));
                }
            }
        }
    }

    private void Read(AudioSource stem, Voice voice, long from, long to)
    {
        for (; from < to; from += PartFrames)
        {
            var samples = part.AsSpan(0, (int)Math.Min(PartFrames, to - from));
            lock (stem)
            {
                stem.Read(from, samples);
            }

            voice.Stem.Write(from, samples);
        }
    }
}
