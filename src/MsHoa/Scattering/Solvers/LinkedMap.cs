using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// W = (Y + V (P − Fᵀ E G F)⁻¹ Fᵀ E) g, for a <see cref="LowRankSolver"/> whose capsules are on rigid spheres. The taps V lead from the
/// links straight to the capsules, which saves the way back through the harmonics.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="sectors">The solver's sectors.</param>
/// <param name="taps">Vᵀ, by sector and sphere.</param>
/// <param name="emission">E for each row.</param>
internal sealed class LinkedMap(BlockSystem system, LinkedSector[] sectors, MatrixView<Complex>[][] taps, Complex[] emission) : IForwardMap
{
    public MatrixView<Complex> Apply(MatrixView<Complex> coefficients, Workers workers)
    {
        using var scratch = new Scratch<Complex>(coefficients.Rows, coefficients.Columns);
        var waves = scratch.Matrix;
        coefficients.CopyTo(waves);
        waves.ScaleRows(system.Gain, workers);
        var pressures = system.Sampling.Apply(waves, workers);

        waves.ScaleRows(emission, workers);
        foreach (var (sector, own) in sectors.Zip(taps))
        {
            var entering = sector.Network.Entering(sector.ToLinks(waves, workers), workers);
            workers.Each(own.Length, (sphere, inner) =>
                Product.Multiply(own[sphere].Transposed, entering[sphere], system.Sampling.CapsuleRows(pressures, sphere), inner, Update.Add));
        }

        return pressures;
    }

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers)
    {
        var conjugate = MatrixView<Complex>.Uninitialized(system.Size, pressures.Columns);
        foreach (var (sector, own) in sectors.Zip(taps))
        {
            MatrixView<Complex>[] sent =
                [.. own.Select((tap, sphere) => Product.Of(tap, system.Sampling.CapsuleRows(pressures.Conjugated, sphere), workers))];
            sector.FromLinks(sector.Network.Entering(sent, workers), conjugate, workers);
        }

        conjugate.ScaleRows(emission, workers);
        Vectors.AddScaled(1, system.Sampling.ApplyTransposed(pressures.Conjugated, workers).Data, conjugate.Data);
        conjugate.ScaleRows(system.Gain, workers);
        return conjugate.Conjugated.Copy();
    }
}
