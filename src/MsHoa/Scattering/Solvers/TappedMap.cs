using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// W = (Y + V (P − Fᵀ E G F)⁻¹ Fᵀ E) g, for a <see cref="LowRankSolver"/> whose capsules are on rigid spheres. The taps V lead from the
/// links straight to the capsules, which saves the way back through the harmonics: a fifth of the time of a filter design.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="sectors">The solver's sectors.</param>
/// <param name="taps">Vᵀ, by sector and sphere.</param>
/// <param name="sending">E g, by sphere and degree.</param>
internal sealed class TappedMap(BlockSystem system, LinkedSector[] sectors, MatrixView<Complex>[][] taps, Complex[][] sending) : IForwardMap
{
    public MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged
    {
        using var alone = new Scratch<Complex>(coefficients.Rows, coefficients.Columns);
        coefficients.CopyAsComplex(alone.Matrix);
        alone.Matrix.ScaleRows(system.Gain, workers);
        var pressures = system.Sampling.Apply(alone.Matrix, workers);
        MatrixView<Complex> At(int sphere) => system.Sampling.CapsuleRows(pressures, sphere);
        foreach (var (sector, own) in sectors.Zip(taps))
        {
            var entering = sector.Network.Entering(sector.Sent(sending, coefficients, workers), workers);
            workers.Each(own.Length, (sphere, inner) =>
                Product.Multiply(own[sphere].Transposed, entering[sphere], At(sphere), inner, Update.Add));
        }

        return pressures;
    }

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers)
    {
        var conjugate = system.Sampling.ApplyTransposed(pressures.Conjugated, workers);
        conjugate.ScaleRows(system.Gain, workers);
        MatrixView<Complex> At(int sphere) => system.Sampling.CapsuleRows(pressures.Conjugated, sphere);
        foreach (var (sector, own) in sectors.Zip(taps))
        {
            MatrixView<Complex>[] sent = [.. own.Select((tap, sphere) => Product.Of(tap, At(sphere), workers))];
            sector.AddReceived(sending, sector.Network.Entering(sent, workers), conjugate, workers);
        }

        return conjugate.Conjugated.Copy();
    }
}
