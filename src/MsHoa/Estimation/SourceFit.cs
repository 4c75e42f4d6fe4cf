using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;

namespace MsHoa.Estimation;

/// <summary>Sources at given places, with the amplitudes that best explain a recording against a background.</summary>
internal sealed class SourceFit
{
    /// <summary>Keeps the amplitudes finite where two places cannot be told apart.</summary>
    private const double Ridge = 1e-12;

    private readonly MatrixView<Complex> steering;
    private readonly MatrixView<Complex> whitened;
    private readonly Cholesky overlaps;

    /// <summary>Solves for the amplitudes, by least squares on the whitened pressures.</summary>
    public SourceFit(
        Mounting mounting, Place[] places, MatrixView<Complex> steering, Complex[] pressures, Background background, Workers workers)
    {
        (Mounting, Places, this.steering, Pressures, Background) = (mounting, places, steering, pressures, background);
        whitened = Whitened(steering);
        var gram = Product.Gram(whitened.Adjoint, workers);
        for (int source = 0; source < places.Length; source++)
        {
            gram[source, source] = (1 + Ridge) * gram[source, source] + double.Epsilon;
        }

        overlaps = Cholesky.OfHermitian(gram, workers) ?? throw new ArithmeticException("A source's steering vector is not finite.");
        var residual = Whitened(Matrices.FromColumn(pressures));
        (Amplitudes, WhitenedResidual) = (ProjectOut(residual, workers).Data, residual.Data);

        var rest = Matrices.FromColumn(pressures);
        Product.Multiply(steering, Matrices.FromColumn(Amplitudes), rest, workers, Update.Subtract);
        Residual = rest.Data;
    }

    /// <summary>Where the spheres are taken to stand.</summary>
    public Mounting Mounting { get; }

    public Place[] Places { get; }

    /// <summary>The pressure of each source at the origin of its place.</summary>
    public Complex[] Amplitudes { get; }

    /// <summary>The recording.</summary>
    public Complex[] Pressures { get; }

    public Background Background { get; }

    /// <summary>What the sources leave of the recording.</summary>
    public Complex[] Residual { get; }

    public Complex[] WhitenedResidual { get; }

    /// <summary>The power of that in each of its dimensions.</summary>
    public double NoisePower => Vectors.SquaredNorm(WhitenedResidual) / WhitenedResidual.Length;

    /// <summary>The log likelihood that the sources gain, with the background's σ as it is.</summary>
    public double Gain => Pressures.Length
        * Math.Log(Vectors.SquaredNorm(Whitened(Matrices.FromColumn(Pressures)).Data) / Vectors.SquaredNorm(WhitenedResidual));

    /// <summary>The largest squared cosine between the whitened steering vectors of two sources.</summary>
    public double Likeness => (
        from first in Enumerable.Range(0, Places.Length)
        from second in Enumerable.Range(0, first)
        select Vectors.Dot(whitened.Column(first), whitened.Column(second)).SquaredMagnitude()
            / (Vectors.SquaredNorm(whitened.Column(first)) * Vectors.SquaredNorm(whitened.Column(second)))).DefaultIfEmpty().Max();

    /// <summary>The same sources but one, which stay where they are.</summary>
    public SourceFit Without(int source, Workers workers)
    {
        int[] kept = [.. Enumerable.Range(0, Places.Length).Where(other => other != source)];
        var columns = new MatrixView<Complex>([.. kept.SelectMany(other => steering.Column(other).ToArray())], steering.Rows, kept.Length);
        return new(Mounting, Array.ConvertAll(kept, other => Places[other]), columns, Pressures, Background, workers);
    }

    public MatrixView<Complex> Whitened(MatrixView<Complex> columns)
    {
        var copy = columns.Copy();
        Background.Factor.SolveLower(copy);
        return copy;
    }

    /// <summary>Takes from whitened columns what the sources can explain of them, and returns the amplitudes that do so.</summary>
    public MatrixView<Complex> ProjectOut(MatrixView<Complex> columns, Workers workers)
    {
        var amplitudes = Product.Of(whitened.Adjoint, columns, workers);
        if (Places.Length > 0)
        {
            overlaps.Solve(amplitudes, workers);
            Product.Multiply(whitened, amplitudes, columns, workers, Update.Subtract);
        }

        return amplitudes;
    }
}
