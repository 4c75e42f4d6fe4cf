using System.Numerics;
using System.Numerics.Tensors;
using FftFlat;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Files;

/// <summary>Reads impulse responses, or transfer functions on an even grid, from SOFA files (AES69).</summary>
public static class SofaFile
{
    /// <summary>Counts the measurements in a file.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, or holds no impulse responses.</exception>
    public static int CountMeasurements(string path) => SofaContainer.Read(path, file => file.Measurements);

    /// <summary>Reads one measurement as a recording: a channel for each receiver, with the file's delays applied.</summary>
    /// <param name="path">The file.</param>
    /// <param name="measurement">Counted from 0.</param>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, is past a limit, or has no such measurement.</exception>
    public static AudioBuffer ReadResponses(string path, int measurement = 0) => SofaContainer.Read(path, file =>
    {
        if (measurement < 0 || measurement >= file.Measurements || file.Receivers > Limits.MostChannels)
        {
            throw file.Receivers > Limits.MostChannels
                ? file.Invalid($"has {file.Receivers} receivers, and the limit is {Limits.MostChannels}.")
                : file.Invalid($"has no measurement {measurement + 1L}, counting from 1: it has {file.Measurements}.");
        }

        var (responses, delays) = (file.Responses(measurement, 1), file.Delays(measurement, 1));
        double earliest = Math.Min(0, delays.Min());
        int length = file.Samples + (int)Math.Ceiling(delays.Max() - earliest);
        float[] frames = new float[checked(length * file.Receivers)];
        for (int receiver = 0; receiver < file.Receivers; receiver++)
        {
            float[] delayed = Delayed(responses.AsSpan(receiver * file.Samples, file.Samples), delays[receiver] - earliest, length);
            Frames.CopyChannels(delayed, 1, frames.AsSpan(receiver), file.Receivers, count: 1, length);
        }

        return new AudioBuffer(frames, file.Receivers, file.SampleRate);
    });

    /// <summary>Takes a file's receivers as the capsules of one rigid sphere at the origin.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, or its receivers do not lie on one sphere about the origin.</exception>
    public static RecordingRig ReadRig(string path) => SofaContainer.Read(path, file =>
    {
        var receivers = file.Variables.Positions("ReceiverPosition", file.Receivers);
        double[] radii = Array.ConvertAll(receivers, receiver => receiver.Length);
        return receivers.Length is >= 4 and <= Limits.MostChannels && CapsuleTable.CommonRadius(radii) is >= 0.001 and <= 2 and var radius
            ? new RecordingRig(new Rig(new SphericalArray(radius, receivers)))
            : throw file.Invalid(
                $"is not from one spherical array: it has {radii.Length} receivers, {radii.Min():G3} to {radii.Max():G3} m from the centre. Give a rig.");
    });

    /// <summary>
    /// Reads a file of two receivers, such as SimpleFreeFieldHRIR, SimpleFreeFieldHRTF or GeneralFIR, with each source as the listener
    /// sees it. Of several distances, the one with the most directions is taken. The first receiver is the left ear, unless it is the
    /// quieter one for sources on the left.
    /// </summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged, is not an HRTF set, is silent, or is past a limit.</exception>
    public static HrtfSet ReadHrtfs(string path) => SofaContainer.Read(path, file =>
    {
        if (file.Receivers != 2 || file.Convention.Contains("Headphone", StringComparison.OrdinalIgnoreCase))
        {
            throw file.Invalid(
                $"is not an HRTF set (SimpleFreeFieldHRIR, 2 receivers): it is {file.Convention} with {file.Receivers}.");
        }

        var (responses, delays) = (file.Responses(0, file.Measurements), file.Delays(0, file.Measurements));
        var sources = responses.AsSpan().ContainsAnyExcept(0f)
            ? file.SourcesFromListener()
            : throw file.Invalid($"is silent: all its responses are zero.");
        double distance = sources.CountBy(source => Math.Round(source.Length, 1)).MaxBy(group => (group.Value, group.Key)).Key;
        int[] chosen =
            [.. Enumerable.Range(0, sources.Length).Where(index => Math.Abs(sources[index].Length - distance) < 0.06 + 0.1 * distance)];
        ArraySegment<float> Response(int index) => new(responses, index * file.Samples, file.Samples);
        double Energy(int index) => TensorPrimitives.SumOfSquares<float>(Response(index));
        int left = chosen.Sum(index => Math.Sign(sources[index].Y) * (Energy(2 * index) - Energy(2 * index + 1)))
            < -0.05 * chosen.Sum(index => Energy(2 * index)) ? 1 : 0;
        int[] order = [.. chosen.SelectMany(index => new[] { 2 * index + left, 2 * index + 1 - left })];
        try
        {
            return new HrtfSet(
                chosen.Select(index => sources[index]),
                [.. order.SelectMany(index => Response(index))],
                file.SampleRate,
                [.. order.Select(index => delays[index])]);
        }
        catch (ArgumentException failure)
        {
            throw file.Invalid($"is not a usable HRTF set: {Require.Cause(failure)}");
        }
    });

    private static float[] Delayed(ReadOnlySpan<float> response, double delay, int length)
    {
        float[] delayed = new float[length];
        response.CopyTo(delayed.AsSpan((int)delay));
        if (!double.IsInteger(delay))
        {
            int size = 2 * (int)BitOperations.RoundUpToPowerOf2((uint)length);
            var (transform, samples) = (new RealFourierTransform(size), new double[size + 2]);
            TensorPrimitives.ConvertTruncating<float, double>(delayed, samples);
            var bins = transform.Forward(samples);
            for (int bin = 0; bin < bins.Length; bin++)
            {
                bins[bin] *= Complex.FromPolarCoordinates(1, -2 * Math.PI * bin * (delay % 1) / size);
            }

            TensorPrimitives.ConvertTruncating<double, float>(transform.Inverse(bins)[..length], delayed);
        }

        return delayed;
    }
}
