using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// A <see cref="BlockSystem"/> as the paper writes it in equations (11) and (12): in the world's frame and the complex basis.
/// </summary>
internal sealed class PublishedSystem(BlockSystem system)
{
    private WaveBasis Basis => system.Basis;

    /// <summary>S: 1/T_n on the diagonal, and −(S|R) from sphere t to sphere s in block (s, t).</summary>
    public MatrixView<Complex> Matrix(Workers workers)
    {
        double largestBlock = SphericalHarmonics.Count(Basis.Orders.Max());
        MemoryBudget.Require(
            $"The system matrix of {system.Size} unknowns", Footprint.Square(system.Size) + 2 * Footprint.Square(largestBlock));
        var diagonal = BlockSystem.ByRow(system.Spheres.Select(Diagonal));
        var matrix = new MatrixView<Complex>(system.Size, system.Size);
        for (int row = 0; row < system.Size; row++)
        {
            matrix[row, row] = diagonal[row];
        }

        int spheres = system.Spheres.Length;
        workers.Each(system.Options.Coupling == Coupling.Full ? spheres * spheres : 0, pair =>
        {
            var (target, source) = Math.DivRem(pair, spheres);
            if (target != source)
            {
                var block = Coupler(target, source, workers.Serial);
                block.CopyTo(matrix.Slice(Basis.Offsets[target], Basis.Offsets[source], block.Rows, block.Columns));
            }
        });
        return matrix;
    }

    /// <summary>A′: the incident field's expansion about each sphere.</summary>
    public Complex[] Incident(SoundField incident) =>
        [.. system.Frame.Rig.Arrays.SelectMany((array, sphere) => incident.ExpandAt(array.Centre, Basis.Orders[sphere]).Coefficients)];

    /// <summary>B′ = e u.</summary>
    public Complex[] Scattered(Complex[] surface)
    {
        Complex[] scattered = [.. surface.Zip(system.ByRow(sphere => sphere.Emission), Complex.Multiply)];
        var column = new MatrixView<Complex>(scattered, scattered.Length, 1);
        for (int sphere = 0; sphere < system.Spheres.Length; sphere++)
        {
            var own = column.RowRange(Basis.Offsets[sphere], SphericalHarmonics.Count(Basis.Orders[sphere]));
            Basis.Rotation.Apply(own.Column(0));
            RealBasis.OutputsToComplex(own);
        }

        return scattered;
    }

    private static InvalidOperationException NotFinite(FormattableString where) =>
        new($"The system matrix is not finite {FormattableString.Invariant(where)}. Solve uses a scaled form that is.");

    /// <summary>1/T_n of one sphere.</summary>
    private Complex[] Diagonal(SphereResponse response, int sphere)
    {
        Complex[] inverse = Array.ConvertAll(response.Scattering, value => Complex.One / value);
        int degree = Array.FindIndex(inverse, value => !Complex.IsFinite(value));
        string cause = system.Frame.Rig.Arrays[sphere].Scatters ? "T_n is too small for a double" : "an open array scatters nothing";
        return degree < 0 ? inverse : throw NotFinite($"on sphere {sphere} at degree {degree}, since {cause}");
    }

    /// <summary>−(S|R) from one sphere to another.</summary>
    private MatrixView<Complex> Coupler(int target, int source, Workers workers)
    {
        var shift = new Shift(system.Frame.Rig.Arrays[target].Centre - system.Frame.Rig.Arrays[source].Centre);
        var (fromOrder, toOrder) = (Basis.Orders[source], Basis.Orders[target]);
        var block = TranslationMatrix.Singular(Basis.Wavenumber, shift, fromOrder, toOrder, workers)
            ?? throw NotFinite($"from degree {fromOrder} of sphere {source} to degree {toOrder} of sphere {target}");
        Vectors.Scale(-1, block.Data);
        return block;
    }
}
