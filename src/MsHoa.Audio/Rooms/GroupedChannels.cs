using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Rooms;

/// <summary>Interleaved frames of some channels, with the index of each in a wider signal.</summary>
internal sealed record ChannelGroup(ReadOnlyMemory<float> Samples, int[] Channels)
{
    public int Length => Samples.Length / Channels.Length;
}

/// <summary>Groups of channels side by side, for as long as the longest.</summary>
internal sealed class GroupedChannels(ChannelGroup[] groups, int sampleRate)
    : AudioSource(groups.Sum(group => group.Channels.Length), sampleRate, groups.Max(group => group.Length))
{
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    protected override void ReadWithin(long start, Span<float> samples)
    {
        samples.Clear();
        foreach (var group in groups)
        {
            int[] channels = group.Channels;
            var own = group.Samples.Span;
            for (int frame = 0; frame < Math.Min(samples.Length / Channels, group.Length - start); frame++)
            {
                var from = own.Slice((int)(start + frame) * channels.Length, channels.Length);
                var to = samples.Slice(frame * Channels, Channels);
                for (int channel = 0; channel < channels.Length; channel++)
                {
                    to[channels[channel]] = from[channel];
                }
            }
        }
    }
}
