using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>A linear map T from the real-basis coefficients of an incident field to capsule pressures, a field in each column.</summary>
internal interface IForwardMap
{
    /// <summary>The coefficients are complex, or real as those of a listener's own waves are.</summary>
    MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged;

    MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers);
}

/// <summary>T as a matrix.</summary>
internal sealed class StoredMap(MatrixView<Complex> matrix) : IForwardMap
{
    public MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged => Product.Of(matrix, coefficients, workers);

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers) =>
        Product.Of(matrix.Adjoint, pressures, workers);
}

/// <summary>W = Y r (I − g (S|R) e)⁻¹ g, from the expansions about every sphere, through a solver.</summary>
internal sealed class SolvedMap(BlockSystem system, ISurfaceSolver solver) : IForwardMap
{
    public MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged
    {
        var surface = coefficients.ToComplex();
        surface.ScaleRows(system.Gain, workers);
        solver.Solve(surface, workers);
        return system.Sampling.Apply(surface, workers);
    }

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers)
    {
        var conjugate = system.Sampling.ApplyTransposed(pressures.Conjugated, workers);
        solver.Solve(conjugate, workers, transposed: true);
        conjugate.ScaleRows(system.Gain, workers);
        return conjugate.Conjugated.Copy();
    }
}

/// <summary>A map that forms its matrix, once, when it is given more fields than there are capsules, as for an image.</summary>
internal sealed class SelfStoringMap(IForwardMap map, int capsules) : IForwardMap
{
    private readonly Once<StoredMap> stored = new();

    public MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged => (coefficients.Columns > capsules ? Stored(workers) : map).Apply(coefficients, workers);

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers) => map.ApplyAdjoint(pressures, workers);

    private StoredMap Stored(Workers workers) =>
        stored.Get(() => new(map.ApplyAdjoint(Matrices.Identity(capsules), workers).Adjoint), workers.Cancellation);
}

/// <summary>T_F = W R, as its two factors.</summary>
internal sealed class TranslatedMap(IForwardMap response, IncidentTranslation translation) : IForwardMap
{
    public MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged => response.Apply(translation.Apply(coefficients.ToComplex(), workers), workers);

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers) =>
        translation.ApplyTransposed(response.ApplyAdjoint(pressures, workers), workers);
}

/// <summary>T = Y r X, where X takes each sector of an expansion about the origin to the same sector of u.</summary>
internal sealed class SectorMap(BlockSystem system, Sector[] incident, int incidentCount, MatrixView<Complex>[] responses) : IForwardMap
{
    public MatrixView<Complex> Apply<T>(MatrixView<T> coefficients, Workers workers)
        where T : unmanaged
    {
        var surface = MatrixView<Complex>.Uninitialized(system.Size, coefficients.Columns);
        workers.Each(responses.Length, (sector, inner) =>
            system.Sectors[sector].Scatter(Product.Of(responses[sector], incident[sector].Gather(coefficients), inner), surface));
        return system.Sampling.Apply(surface, workers);
    }

    public MatrixView<Complex> ApplyAdjoint(MatrixView<Complex> pressures, Workers workers)
    {
        var surface = system.Sampling.ApplyTransposed(pressures.Conjugated, workers).Conjugated.Copy();
        var coefficients = new MatrixView<Complex>(incidentCount, pressures.Columns);
        workers.Each(responses.Length, (sector, inner) =>
            incident[sector].Scatter(Product.Of(responses[sector].Adjoint, system.Sectors[sector].Gather(surface), inner), coefficients));
        return coefficients;
    }
}
