using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>
/// Encodes a recording along a path, a stretch at a time, as its sources and a rest. There is no delay, and the head has not turned yet.
/// Only the groups that the listener hears do any work.
/// </summary>
internal sealed class WalkEncoding
{
    private readonly Cast cast;
    private readonly ListenerPath path;
    private readonly GroupFade fade;
    private readonly Part[] parts;
    private readonly float[] rest;
    private readonly int rate, tick, channels, margin;

    public WalkEncoding(GroupModel[] models, Cast cast, AudioSource recording, ListenerPath path)
    {
        (this.cast, this.path, fade) = (cast, path, new(Array.ConvertAll(models, model => model.Group), path.At(0).Position));
        (rate, tick, channels) = (recording.SampleRate, PathEncoding.Tick(recording.SampleRate), models[0].Rest.Options.Channels);

        // No source reaches the listener sooner or later than its group by more than the way between the two.
        int lead = (int)models.Max(
            model => path.Positions.Max(position => (position - model.Origin).Length) * rate / model.Group.Rig.SpeedOfSound) + 1;
        int stretch = PathEncoding.Stretch(rate);
        margin = Math.Max(lead + DelayLine.Taps, models.Max(model => PathEncoding.Margin(model.Rest.Encoder)));
        rest = new float[stretch * channels];
        parts = Array.ConvertAll(models, model =>
        {
            var separated = new SeparatedGroup(model, cast, recording, path, stretch + 2 * margin);
            var voices =
                Enumerable.Range(0, cast.Seats).Select(seat => new SourceVoice(model, separated.Separator.SignalsOf(seat), lead, lead));
            return new Part(separated, new(() => new(model.Rest.Encoder, path)), [.. voices]);
        });
    }

    /// <summary>Fills the output with the stretch that starts at a frame. Stretches must come in order.</summary>
    public void Encode(long start, Memory<float> output, Workers workers)
    {
        int frames = output.Length / channels, ticks = (frames + tick - 1) / tick;
        var mixes = Mixes(start, ticks);
        int[] heard = [.. Enumerable.Range(0, parts.Length).Where(group => mixes[group].Any(mix => mix != default))];
        workers.Each(
            heard.Length, index => parts[heard[index]].Separated.Prepare(start - margin, start + frames + margin, workers.Cancellation));
        output.Span.Clear();
        foreach (int group in heard)
        {
            var (part, mix) = (parts[group], mixes[group]);
            part.Encoding.Value.Encode(part.Separated, start, rest.AsMemory(0, output.Length), workers);
            Aim(part, start, mix[0].Sources);
            for (int gone = 0; gone < ticks; gone++)
            {
                int first = gone * tick, count = Math.Min(tick, frames - first);
                var own = output.Span.Slice(first * channels, count * channels);
                Frames.AddRamped(
                    rest.AsSpan(first * channels, own.Length), own, channels, mix[gone].Rest, (mix[gone + 1].Rest - mix[gone].Rest) / tick);
                Aim(part, start + first + count, mix[gone + 1].Sources);
                foreach (var voice in part.Voices)
                {
                    voice.AddTo(own, start + first);
                }
            }
        }
    }

    /// <summary>For each group, its part of the mix at the start of each tick, and at the end of the last.</summary>
    private GroupMix[][] Mixes(long start, int ticks)
    {
        var mixes = Array.ConvertAll(parts, _ => new GroupMix[ticks + 1]);
        for (int gone = 0; gone <= ticks; gone++)
        {
            fade.Aim(path.At((double)(start + gone * tick) / rate).Position);
            fade.Advance(gone == 0 ? 0 : (double)tick / rate);
            for (int group = 0; group < parts.Length; group++)
            {
                mixes[group][gone] = fade.Mix(group);
            }
        }

        return mixes;
    }

    private void Aim(Part part, long frame, double share)
    {
        double seconds = (double)frame / rate;
        for (int seat = 0; seat < part.Voices.Length; seat++)
        {
            part.Voices[seat].MoveTo(cast.PositionOf(seat, seconds), path.At(seconds).Position, share);
        }
    }

    /// <summary>What one group does.</summary>
    private sealed record Part(SeparatedGroup Separated, Lazy<PathEncoding> Encoding, SourceVoice[] Voices);
}
