using System.Numerics.Tensors;

namespace MsHoa.Audio.Rooms;

/// <summary>The direct sound of a source that walks along a line, faded from each of its steps to the next.</summary>
internal static class Walk
{
    /// <summary>Metres: a quarter of a wavelength at 17 kHz.</summary>
    private const double StepMetres = 0.005;

    /// <summary>Pulses are made for so many steps at a time.</summary>
    private const int StepsAtOnce = 1024;

    /// <summary>The places that it passes.</summary>
    public static Vector3D[] Steps(Vector3D from, Vector3D to)
    {
        int spans = (int)((to - from).Length / StepMetres) + 1;
        return [.. Enumerable.Range(0, spans + 1).Select(step => from + (double)step / spans * (to - from))];
    }

    /// <summary>Adds it to the frames that a receiver hears, for a walk that lasts as long as the signal.</summary>
    public static void Add(Image source, Vector3D end, float[] signal, Receiver receiver, float[] heard, Workers workers)
    {
        Image[] steps = Array.ConvertAll(Steps(source.Position, end), place => source with { Position = place });
        double spacing = (double)signal.Length / (steps.Length - 1);
        foreach (var (batch, some) in steps.Chunk(StepsAtOnce).Index())
        {
            foreach (var (index, pulse) in receiver.Pulses(some, directions: [], workers, progress: null).Index())
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                double moment = (batch * StepsAtOnce + index) * spacing;
                int delay = receiver.LagOf(some[index]) - receiver.Lead;
                for (int frame = Math.Max(0, (int)(moment - spacing)); frame < Math.Min(signal.Length, moment + spacing); frame++)
                {
                    float gain = signal[frame] * (float)Math.Max(0, 1 - Math.Abs(frame - moment) / spacing);
                    AddAt((frame + (long)delay) * receiver.Channels, pulse, gain, heard);
                }
            }
        }
    }

    /// <summary>Whatever falls outside the samples is left out.</summary>
    private static void AddAt(long start, float[] pulse, float gain, float[] samples)
    {
        long first = Math.Max(0, start), end = Math.Min(samples.Length, start + pulse.Length);
        if (first < end)
        {
            var part = samples.AsSpan((int)first..(int)end);
            TensorPrimitives.MultiplyAdd(pulse.AsSpan((int)(first - start), part.Length), gain, part, part);
        }
    }
}
