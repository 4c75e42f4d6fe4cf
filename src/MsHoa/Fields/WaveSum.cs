using MsHoa.Dense;

namespace MsHoa.Fields;

/// <summary>The field that one column of coefficients describes in a <see cref="WaveBasis"/>.</summary>
internal sealed class WaveSum(WaveBasis basis, Complex[] coefficients) : SoundField(basis.Wavenumber)
{
    internal override int BuiltInOrder => basis.Orders.Max();

    protected internal override Complex Evaluate(Vector3D point) => basis.Evaluate(coefficients, point);

    internal override Complex[] Evaluate(Vector3D[] points, Workers workers) =>
        basis.Evaluate(new MatrixView<Complex>(coefficients, coefficients.Length, 1), points, workers).Data;

    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> target) =>
        basis.AddExpansion(coefficients, centre, factor, scale, target);
}
