using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// W = (Y + V (P − Fᵀ E G F)⁻¹ Fᵀ E) g, for a <see cref="LowRankSolver"/> whose capsules are on rigid spheres. The taps V lead from the
/// links straight to the capsules, which saves the way back through the harmonics: a fifth of the time of a filter design.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="solver">The solver.</param>
/// <param name="sectors">Its sectors.</param>
/// <param name="taps">Vᵀ, by sector and sphere.</param>
/// <param name="sending">E g, by sphere and degree.</param>
internal sealed class TappedMap(
    BlockSystem system, ISurfaceSolver solver, LinkedSector[] sectors, MatrixView<Complex>[][] taps, Complex[][] sending) : IForwardMap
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

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers) =>
        new SolvedMap(system, solver).ApplyAdjoint(pressures, workers);
}
