using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// For a system in which some rows only listen: those of open arrays, and any degrees that scatter too little to matter. It is block
/// triangular: the rows that scatter are solved alone, and the others then hear the result.
/// </summary>
internal sealed class ListeningSolver : IReciprocalSolver
{
    private readonly BlockSystem system;
    private readonly ISurfaceSolver ofScatterers;
    private readonly Sector scatterers;

    /// <summary>The scaled g of the rows that listen, and the scaled e of those that scatter. Each is zero in the other rows.</summary>
    private readonly Complex[] listening, sending;

    public ListeningSolver(BlockSystem system, ISurfaceSolver ofScatterers)
    {
        (this.system, this.ofScatterers, scatterers) = (system, ofScatterers, Sector.UpTo(system.Basis.Orders, system.ScatteringOrders));
        (listening, sending) = ([.. system.ScaledGain], new Complex[system.Size]);
        foreach (int row in scatterers.Rows)
        {
            (listening[row], sending[row]) = (0, system.ScaledEmission[row]);
        }
    }

    public Convergence Convergence => Direct.Convergence;

    /// <summary>Only with this solver is a covariance by reciprocity planned.</summary>
    private DirectSolver Direct => (DirectSolver)ofScatterers;

    public Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        var heard = (system.Bounce(workers) with { Gain = listening, Emission = sending }).TransposedIf(transposed);
        if (transposed)
        {
            heard.Apply(columns, columns, Update.Add, workers);
        }

        var own = scatterers.Gather(columns);
        var convergence = ofScatterers.Solve(own, workers, transposed);
        scatterers.Scatter(own, columns);
        if (!transposed)
        {
            heard.Apply(columns, columns, Update.Add, workers);
        }

        return convergence;
    }

    /// <summary>
    /// A source at a capsule sends the wave g Yᵀ straight out of the rows that listen. Those rows of the other spheres hear it at once, and
    /// the rows that scatter take it as one more excitation, beside the (g / e) Yᵀ of their own capsules.
    /// </summary>
    public RealCovariance DiffuseCovariance(Workers workers)
    {
        Complex[] alone = [.. system.Gain.Select(gain => (Complex)gain.SquaredMagnitude())];
        Array.ForEach(scatterers.Rows, row => alone[row] = system.ScaledGain[row] / sending[row]);
        var (sent, capsules) = (system.Bounce(workers) with { Emission = listening }, system.CapsuleCount);
        var excitations = MatrixView<Complex>.Uninitialized(scatterers.Size, capsules);
        var lower = MatrixView<double>.Uninitialized(capsules, capsules);
        int[] firstCapsules = Stacking.Offsets(system.Frame.Rig.Arrays.Select(array => array.CapsuleCount));
        Complex[] ofListeners = [.. listening.Select(gain => gain == 0 ? Complex.Zero : 1)];
        workers.Each(system.Spheres.Length, sphere =>
        {
            var (harmonics, first) = (system.Sampling.Block(sphere).Transposed, firstCapsules[sphere]);
            using Scratch<Complex> sources = new(system.Size, harmonics.Columns), surface = new(system.Size, harmonics.Columns);
            sources.Matrix.Clear();
            harmonics.CopyAsComplex(sources.Matrix.RowRange(system.Basis.Offsets[sphere], harmonics.Rows));
            sources.Matrix.CopyTo(surface.Matrix);
            surface.Matrix.ScaleRows(alone, workers.Serial);
            sent.Apply(sources.Matrix, surface.Matrix, Update.Add, workers.Serial);

            surface.Matrix.GatherRows(scatterers.Rows, excitations.ColumnRange(first, harmonics.Columns));
            surface.Matrix.ScaleRows(ofListeners, workers.Serial);
            var heard = system.Sampling.Apply(surface.Matrix, workers.Serial).Data;
            Array.ConvertAll(heard, pressure => pressure.Real).CopyTo(lower.ColumnRange(first, harmonics.Columns).AsSpan());
        });
        Direct.AddRealForm(excitations, lower, workers);
        return new(new SolvedMap(system, this), lower);
    }
}
