using MsHoa.Dense;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>g (S|R) e: what every sphere gets from one scattering by all the others. The weights are by row, and scaled.</summary>
internal sealed record Bounce(MutualTranslation Translation, Complex[] Gain, Complex[] Emission)
{
    /// <summary>S|R is symmetric, so in the transpose the weights change places.</summary>
    public Bounce TransposedIf(bool transposed) => transposed ? new(Translation, Emission, Gain) : this;

    /// <summary>Updates the output, which may be the input.</summary>
    public void Apply(MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers) =>
        Translation.Apply(Gain, Emission, input, output, update, workers);
}
