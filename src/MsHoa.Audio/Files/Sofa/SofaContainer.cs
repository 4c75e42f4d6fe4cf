using PureHDF;

namespace MsHoa.Audio.Files;

/// <summary>
/// The responses of a SOFA file (AES69) to one emitter, stored in time or in frequency, with every fault of its HDF5 turned into one clear
/// error.
/// </summary>
internal sealed class SofaContainer
{
    /// <summary>Metres that stand for a distance of zero, so that a direction survives.</summary>
    private const double LeastDistance = 1e-3;

    private readonly SofaSpectra? spectra;

    private SofaContainer(SofaVariables variables)
    {
        Variables = variables;
        string data = variables.Has("Data.IR") ? "Data.IR" : "Data.Real";
        ulong[] shape = variables.Shape(data);
        if (shape.Length is not (3 or 4) || shape.Any(size => size is 0 or > SofaVariables.MostValues))
        {
            throw Invalid($"holds neither impulse responses nor transfer functions. Its convention is {Convention}.");
        }

        RequirePlain(shape);
        (Measurements, Receivers, int length) = ((int)shape[0], (int)shape[1], (int)shape[2..].Max());
        spectra = data == "Data.IR" ? null : new(variables, length);
        double[] rates = spectra is null ? variables.Values("Data.SamplingRate") : [spectra.SampleRate];
        Samples = spectra?.Samples ?? length;
        SampleRate = rates.Distinct().Count() == 1 && rates[0] is >= Limits.LeastRate and <= Limits.MostRate
            ? (int)Math.Round(rates[0])
            : throw Invalid(
                $"must have one rate from {Limits.LeastRate} to {Limits.MostRate} Hz, but has {string.Join(" and ", rates.Distinct().Take(2))}.");
    }

    public SofaVariables Variables { get; }

    /// <summary>Short enough for a message.</summary>
    public string Convention => InputFile.Excerpt(Variables.Convention);

    public int Measurements { get; }

    public int Receivers { get; }

    public int Samples { get; }

    public int SampleRate { get; }

    public static T Read<T>(string path, Func<SofaContainer, T> read)
    {
        using var stream = InputFile.OpenSeekable(path);
        try
        {
            using var file = H5File.Open(new BufferedStream(stream), leaveOpen: true);
            return read(new(new(path, file)));
        }
        catch (Exception failure) when (!(failure is InvalidDataException && failure.Message.StartsWith(path, StringComparison.Ordinal)))
        {
            // PureHDF reports damage with whatever exception the bytes happen to cause.
            throw new InvalidDataException($"{path} is damaged, or is not a SOFA file.", failure);
        }
    }

    /// <summary>The responses of some measurements: for each, those of each receiver in turn.</summary>
    public float[] Responses(int first, int count)
    {
        float[] responses =
            Array.ConvertAll(spectra?.Responses(first, count) ?? Variables.Rows("Data.IR", first, count), value => (float)value);
        return Streaming.Frames.FirstUnsound(responses) is >= 0 and var index
            ? throw Invalid(
                $"holds the sample {responses[index]} in channel {index / Samples % Receivers + 1} at {(double)(index % Samples) / SampleRate:0.000###} s.")
            : responses;
    }

    /// <summary>The further delay in samples of each of the <see cref="Responses"/>.</summary>
    public double[] Delays(int first, int count)
    {
        double[] delays = Variables.Has("Data.Delay") ? Variables.Values("Data.Delay") : [0];
        bool fits = delays.Length == 1 || delays.Length == Receivers || delays.Length == (long)Measurements * Receivers;
        return fits && delays.All(delay => Math.Abs(delay) <= SampleRate)
            ? [.. Enumerable.Range(0, count * Receivers).Select(index => delays[((long)first * Receivers + index) % delays.Length])]
            : throw Invalid($"has a Data.Delay that does not fit its responses, or is longer than a second.");
    }

    /// <summary>Where the source of each measurement is from the listener: ahead, to the left and above, in metres.</summary>
    public Vector3D[] SourcesFromListener()
    {
        Vector3D[] OfListener(string name, Vector3D usual, double least) =>
            Variables.Has(name)
                ? Variables.Positions(name, Measurements, least, "ListenerView")
                : [.. Enumerable.Repeat(usual, Measurements)];
        Vector3D[] places = OfListener("ListenerPosition", default, least: 0), views = OfListener("ListenerView", Vector3D.UnitX, least: 1);
        Vector3D[] ups = OfListener("ListenerUp", Vector3D.UnitZ, least: 1);
        return [.. Variables.Positions("SourcePosition", Measurements, LeastDistance).Select((source, index) =>
        {
            var (front, left, way) = (views[index].DirectionOrUp(), ups[index].Cross(views[index]), source - places[index]);
            return left.Length > 1e-6 * ups[index].Length * views[index].Length
                ? new Vector3D(way.Dot(front), way.Dot(left.DirectionOrUp()), way.Dot(front.Cross(left.DirectionOrUp())))
                : throw Invalid($"has a ListenerView and a ListenerUp that are zero or in line, in measurement {index + 1}.");
        })];
    }

    public InvalidDataException Invalid(FormattableString predicate) => Variables.Invalid(predicate);

    /// <summary>
    /// The emitters are the third index in SOFA 1 and the fourth in SOFA 2, and are the fewer unless their positions say otherwise.
    /// </summary>
    private void RequirePlain(ulong[] shape)
    {
        bool IsOfHarmonics(string name) => Variables.Attribute(name, "Type").Contains("harmonic", StringComparison.OrdinalIgnoreCase);
        if (IsOfHarmonics("ReceiverPosition") || Convention.Contains("Ambisonic", StringComparison.OrdinalIgnoreCase))
        {
            throw Invalid($"is an ambisonic room response ({Convention}), with no capsules or ears. Save it as an AmbiX WAV file.");
        }

        if (IsOfHarmonics("EmitterPosition"))
        {
            throw Invalid($"holds spherical harmonics in place of directions ({Convention}). Save it as SimpleFreeFieldHRIR.");
        }

        if (shape.Length == 4 && shape[2..].Min() > 1)
        {
            ulong emitters = Variables.Shape("EmitterPosition") is [var listed, ..] && shape.AsSpan(2).Contains(listed)
                ? listed
                : shape[2..].Min();
            throw Invalid(
                $"is a room response to several emitters: {emitters} loudspeakers ({Convention}). Save one emitter's responses alone.");
        }
    }
}
