namespace MsHoa.Audio.Streaming;

/// <summary>An FIR filter from every input to every output.</summary>
public sealed class FilterMatrix
{
    private readonly float[] coefficients;

    /// <summary>Creates a matrix from a copy of its coefficients.</summary>
    /// <param name="inputs">From 1 to 4096.</param>
    /// <param name="outputs">From 1 to 4096.</param>
    /// <param name="taps">The length of each filter, from 1 to 65,536.</param>
    /// <param name="coefficients">For each output in turn, the filter of each input in turn.</param>
    /// <exception cref="ArgumentException">A size is out of range or does not fit, or a coefficient is NaN or infinite.</exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public FilterMatrix(int inputs, int outputs, int taps, ReadOnlySpan<float> coefficients)
        : this(inputs, outputs, taps)
    {
        Require.Length(coefficients.Length, this.coefficients.Length, nameof(coefficients));
        if (Frames.FirstUnsound(coefficients) is >= 0 and var index)
        {
            throw Require.Invalid(nameof(coefficients), $"coefficients holds {coefficients[index]} at element {index}.");
        }

        coefficients.CopyTo(this.coefficients);
    }

    /// <summary>A matrix of zeros, for its maker to fill before anyone else sees it.</summary>
    internal FilterMatrix(int inputs, int outputs, int taps)
    {
        (Inputs, Outputs) = (Require.InRange(inputs, 1, Limits.MostChannels), Require.InRange(outputs, 1, Limits.MostChannels));
        Taps = Require.InRange(taps, 1, Limits.MostTaps);
        Limits.RequireFloats($"A matrix of {inputs} × {outputs} filters of {taps} taps", (double)inputs * outputs * taps);
        coefficients = new float[inputs * outputs * taps];
    }

    /// <summary>The number of input channels.</summary>
    public int Inputs { get; }

    /// <summary>The number of output channels.</summary>
    public int Outputs { get; }

    /// <summary>The length of each filter.</summary>
    public int Taps { get; }

    /// <summary>The impulse response from one input to one output, both counted from 0.</summary>
    /// <exception cref="ArgumentException">There is no such channel.</exception>
    public ReadOnlySpan<float> Filter(int output, int input) =>
        Writable(Require.InRange(output, 0, Outputs - 1), Require.InRange(input, 0, Inputs - 1));

    internal Span<float> Writable(int output, int input) => coefficients.AsSpan((output * Inputs + input) * Taps, Taps);

    /// <summary>The filters of one output, one input after another.</summary>
    internal Span<float> Row(int output) => coefficients.AsSpan(output * Inputs * Taps, Inputs * Taps);
}
