using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// Many fields, each a sum of real-basis regular expansions about the same centres, in single precision. A column holds one
/// coefficient of all the fields, as their real and imaginary parts in turn.
/// </summary>
internal sealed class SingleExpansions
{
    private readonly MatrixView<float>[] parts;

    /// <summary>From the coefficients about each centre, with a row for each field.</summary>
    public SingleExpansions(double wavenumber, Vector3D[] centres, MatrixView<Complex>[] coefficients)
    {
        (Wavenumber, Centres, Rows) = (wavenumber, centres, SingleProduct.Padded(2 * coefficients[0].Rows));
        Orders = Array.ConvertAll(coefficients, own => SphericalHarmonics.Degree(own.Columns - 1));
        parts = Array.ConvertAll(coefficients, own => own.ToSingle());
    }

    public double Wavenumber { get; }

    public Vector3D[] Centres { get; }

    public int[] Orders { get; }

    /// <summary>The floats in a column, with its padding.</summary>
    public int Rows { get; }

    /// <summary>The columns of one degree about one centre.</summary>
    public MatrixView<float> Degree(int part, int n) => parts[part].ColumnRange(n * n, 2 * n + 1);
}
