using System.Globalization;
using System.Text;
using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Files;

/// <summary>The configuration with which jconvolver and fconvolver run a filter set from the WAV file beside it.</summary>
internal static class JconvolverConfiguration
{
    /// <summary>A file name as one word of a command. The format has no way to write a control character.</summary>
    public static string Quote(string name) => name.Any(char.IsControl)
        ? throw new IOException($"The name '{name}' holds a control character, which a jconvolver configuration cannot.")
        : $"\"{string.Concat(name.Select(character => character is '"' or '\'' or '\\' ? $"\\{character}" : $"{character}"))}\"";

    public static byte[] For(FilterSet filters, string quotedName)
    {
        // It cannot read a channel earlier, so the others are delayed instead.
        var (matrix, advances) = (filters.Matrix, filters.Rig.WholeDelays(filters.Options.SampleRate));
        int most = Math.Max(0, advances.Max());
        var (options, text, culture) = (filters.Options, new StringBuilder(), CultureInfo.InvariantCulture);
        text.Append(culture, $"# MsHoa filters: {matrix.Inputs} capsules to order {options.Order}, ACN, {options.Normalization}.\n")
            .Append(culture, $"# They are for {options.SampleRate} Hz, and delay the sound by {filters.Latency + most} samples.\n")
            .Append(culture, $"/convolver/new {matrix.Inputs} {matrix.Outputs} 256 {matrix.Taps + most - advances.Min()} 1\n");
        foreach (int input in filters.Rig.EnabledChannels)
        {
            for (int output = 1; output <= matrix.Outputs; output++)
            {
                var (delay, offset) = (most - advances[input], input * matrix.Taps);
                text.Append(culture, $"/impulse/read {input + 1} {output} 1 {delay} {offset} {matrix.Taps} {output} {quotedName}\n");
            }
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }
}
