using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// Fits the unknowns to the events, from low frequencies to high so that no phase wraps, and sheds bad capsules and events on the way.
/// </summary>
internal sealed class RigFit
{
    /// <summary>A drift counts as real from this many standard deviations.</summary>
    public const double Significance = 4;

    /// <summary>Errors of the model are alike on neighbouring capsules and frequencies, so only one in this many is taken as new.</summary>
    private const double SystematicShare = 50;

    private static readonly double[] Stages = [1400, 3200, double.PositiveInfinity];

    private readonly RecordingRig rig;
    private readonly Unknowns unknowns;
    private readonly Workers workers;
    private readonly double[] stiffness;
    private PoseFit<Misfit> objective;

    public RigFit(ClapModel model, double[] start, Workers workers)
    {
        (Model, Values, rig, unknowns, this.workers) = (model, start, model.Rig, model.Unknowns, workers);

        // Too weak to bias anything that the events determine, this keeps what they do not from running away.
        stiffness = [.. start.Select((_, index) => index >= unknowns.ArrayCount ? 1e-4 : (index % Unknowns.PerArray) switch
        {
            Unknowns.Gain or Unknowns.Delay => 1e-12,
            Unknowns.Drift => Math.Pow(unknowns.DriftUnit / EventMatching.MostDrift, 2),
            _ => 1e-3,
        })];
        objective = FitOf(model, precision: 0);
    }

    public ClapModel Model { get; private set; }

    public double[] Values { get; private set; }

    public List<CapsuleFault> Faults { get; } = [];

    public Misfit Misfit => objective.Slopes;

    /// <summary>
    /// Runs the stages. Returns whether the last came to rest; a stage that leaves half the sound unexplained ends it early.
    /// </summary>
    public bool Run(Action<double> progress)
    {
        bool hasConverged = false;
        foreach (var (stage, top) in Stages.Index())
        {
            bool isLast = stage == Stages.Length - 1;
            Model = Model with { Bins = [.. Enumerable.Range(0, Math.Max(2, Model.Frequencies.Count(hertz => hertz <= top)))] };
            for (int round = 0; round == 0 || (round < 4 && (ShedEvents() || ShedCapsules(isRough: !isLast))); round++)
            {
                hasConverged = Minimize(isLast);
            }

            progress((stage + 1.0) / Stages.Length);
            if (stage > 0 && Misfit.Total.Residual > 0.5)
            {
                return false;
            }
        }

        return hasConverged;
    }

    /// <summary>Fits again with these arrays' clocks held to the reference's.</summary>
    public void HoldClocks(IEnumerable<int> arrays)
    {
        foreach (int array in arrays)
        {
            stiffness[Unknowns.Of(array, Unknowns.Drift)] =
                1e3 * Misfit.Hessian[Unknowns.Of(array, Unknowns.Drift), Unknowns.Of(array, Unknowns.Drift)];
        }

        // The start is the linear answer, since the search would creep along the valley that a free drift leaves.
        var point = Vector<double>.Build.Dense(Values);
        Values =
            [.. (Misfit.Hessian + Matrix<double>.Build.DenseOfDiagonalArray(stiffness)).Solve(Misfit.Hessian * point - Misfit.Gradient)];
        Minimize(isLast: true);
    }

    /// <summary>The variance of each unknown.</summary>
    public Vector<double> Variances()
    {
        var total = Misfit.Total;
        double systematic = Math.Max(0, total.Error - 1.2 * total.Noise);
        return objective.Hessian.Inverse().Diagonal()
            * ((total.Error + SystematicShare * systematic) / Math.Max(1, Misfit.Observations - unknowns.Count + Unknowns.PerArray));
    }

    /// <summary>The model has no slopes for the reference, which therefore stays as it is.</summary>
    private PoseFit<Misfit> FitOf(ClapModel model, double precision) =>
        new((values, withSlopes) => model.Compare(values, withSlopes, workers), [.. stiffness], precision);

    private bool Minimize(bool isLast)
    {
        objective = FitOf(Model, isLast ? 2e-5 : 3e-3);
        bool hasConverged = objective.Minimize(Values);
        Values = [.. objective.Point];
        return hasConverged;
    }

    /// <summary>Drops an event that fits far worse than the others, as one with a second sound or a near wall does.</summary>
    private bool ShedEvents()
    {
        double Residual(int index) => Agreement.Sum(Misfit.ByEventAndChannel[index]).Residual;
        int worst = Model.Events.MaxBy(Residual);
        bool sheds = Model.Events.Length > EventMatching.LeastEvents
            && Residual(worst) > Math.Max(0.02, 8 * Model.Events.Select(Residual).Median());
        Model = sheds ? Model with { Events = [.. Model.Events.Except([worst])] } : Model;
        return sheds;
    }

    /// <summary>A sphere on which too many seem bad is left to fail the fit.</summary>
    private bool ShedCapsules(bool isRough)
    {
        var found = Model.Channels.GroupBy(rig.SphereOf).SelectMany(own =>
        {
            CapsuleFault[] faults =
            [
                .. CapsuleFault.Find(
                    own.Key, [.. own.Select(channel => (channel - rig.Offsets[own.Key], Misfit.OfChannel(channel)))], isRough),
            ];
            int most = CapsuleFault.MostOf(rig.EnabledChannelsOf(own.Key).Length);
            return faults.Length + Faults.Count(fault => fault.Sphere == own.Key) > most ? [] : faults;
        }).ToArray();
        Faults.AddRange(found);
        Model = Model with { Channels = [.. Model.Channels.Except(found.Select(fault => rig.Offsets[fault.Sphere] + fault.Capsule))] };
        return found.Length > 0;
    }
}
