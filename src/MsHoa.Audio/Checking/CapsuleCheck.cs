using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Calibration;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>One band of one sphere through a stretch: the model, and the covariance at a typical power of 1.</summary>
internal sealed record HeardBand(Neighbours Model, Matrix<double> Covariance);

/// <summary>Finds the capsules that their neighbours do not bear out, and the spheres whose channels are out of order.</summary>
internal static class CapsuleCheck
{
    /// <summary>A take is judged in stretches of at least these seconds, so that a capsule which fails on the way is found too.</summary>
    private const double StretchSeconds = 60;
    private const int MostStretches = 30;

    /// <summary>A band is used if the model, and the sound in it, leave no more than this part of a typical capsule unpredicted.</summary>
    private const double MostDoubt = 0.1;

    /// <summary>A capsule is kept out of the predictions if its error is this many times the typical one.</summary>
    private const double SuspectError = 5;

    /// <summary>
    /// Where nothing can be predicted, a capsule is dead under this part of the typical power. No cardioid's null is as deep.
    /// </summary>
    private const double DeadPower = 1e-4;

    /// <summary>The faulty capsules of some spheres, and findings for those whose channels are out of order.</summary>
    public static (CapsuleFault[] Faults, TakeFinding[] Disorders) Run(
        RecordingRig rig, int[] spheres, AudioSource recording, Workers workers)
    {
        var alone = LoneSpheres.Of(rig, spheres);
        var meter = new Covariances(alone, recording);
        var models = alone.Select(sphere => sphere.Rig).Distinct().ToDictionary(kind => kind, kind =>
            Enumerable.Range(0, Covariances.Bands).Select(band => Neighbours.At(kind, meter.Hertz(kind, band), workers)).ToArray());
        var usable = models.Values.SelectMany(own => own).Where(model => model.Doubt <= MostDoubt).ToHashSet();
        int stretches = (int)Math.Clamp(recording.Length / StretchSeconds / recording.SampleRate, 1, MostStretches);
        var (faults, disorders) = (Array.ConvertAll(spheres, _ => new List<CapsuleFault>()), new TakeFinding?[spheres.Length]);
        for (int stretch = 0; stretch < stretches; stretch++)
        {
            var covariances = meter.Between(recording.Length * stretch / stretches, recording.Length * (stretch + 1) / stretches, workers);
            workers.Each(spheres.Length, index =>
            {
                var kind = alone[index].Rig;
                HeardBand[] all = [.. models[kind].Zip(covariances[index], Normalized).OfType<HeardBand>()];
                HeardBand[] bands = Array.FindAll(all, band => usable.Contains(band.Model));
                var predicted = Predicted(spheres[index], kind.EnabledChannels, bands);
                disorders[index] ??= ChannelOrder.Better(rig, spheres[index], kind.EnabledChannels, bands, predicted ?? []);
                faults[index].AddRange(predicted ?? Dead(spheres[index], kind.EnabledChannels, all));
            });
        }

        var inOrder = faults.Where((_, index) => disorders[index] is null);
        var worst = inOrder.SelectMany(own => own.GroupBy(fault => fault.Capsule, Worst).OrderBy(fault => fault.Capsule));
        return ([.. worst], [.. disorders.OfType<TakeFinding>()]);
    }

    public static TakeFinding Finding(CapsuleFault fault)
    {
        string level = FormattableString.Invariant($"is {Math.Abs(fault.GainDb):F1} dB too {(fault.GainDb > 0 ? "loud" : "quiet")}");
        var (kind, state) = fault.Kind switch
        {
            CapsuleFaultKind.Dead => (TakeFault.DeadCapsule, "is dead"),
            CapsuleFaultKind.Inverted => (TakeFault.InvertedCapsule, "is inverted"),
            _ => (TakeFault.MismatchedCapsule, Math.Abs(fault.GainDb) > CapsuleFault.MismatchDb ? level : "hisses, or has another signal"),
        };
        string remedy = kind == TakeFault.InvertedCapsule ? "It is turned back." : "It is left out.";
        return new(kind, fault.Sphere, $"Capsule {fault.Capsule + 1} of sphere {fault.Sphere + 1} {state}.", remedy, Advice.Disable)
        {
            Capsule = fault.Capsule,
            Amount = kind == TakeFault.MismatchedCapsule ? fault.GainDb : null,
        };
    }

    /// <summary>A capsule is only turned back if it is never found to be anything but inverted.</summary>
    private static CapsuleFault Worst(int capsule, IEnumerable<CapsuleFault> faults) =>
        faults.OrderBy(fault => fault.Kind == CapsuleFaultKind.Inverted).ThenBy(fault => fault.Kind).First();

    /// <summary>Null for silence.</summary>
    private static HeardBand? Normalized(Neighbours model, Matrix<double> covariance) =>
        covariance.Diagonal().UpperQuartile() is > 0 and var power ? new(model, covariance / power) : null;

    /// <summary>
    /// The faults that the one test finds against the predictions; null if too little can be predicted, or too much is wrong.
    /// </summary>
    private static CapsuleFault[]? Predicted(int sphere, int[] capsules, HeardBand[] bands)
    {
        List<int> suspects = [];
        Agreement[][] Agreements() => Array.ConvertAll(bands, band => band.Model.Agreements(band.Covariance, suspects));
        static Agreement[] Summed(Agreement[][] byBand) =>
            [.. byBand[0].Select((_, own) => Agreement.Sum(byBand.Select(band => band[own])))];
        var byBand = Agreements();
        while (bands.Length > 0 && suspects.Count < capsules.Length / 4)
        {
            // A bad capsule spoils what is predicted of its neighbours, but by less than it errs itself.
            var trusted = Summed(byBand).Index().Where(own => !suspects.Contains(own.Index)).ToArray();
            var worst = trusted.MaxBy(own => own.Item.Error);
            if (worst.Item.Error <= SuspectError * trusted.Select(own => own.Item.Error).Percentile(25))
            {
                break;
            }

            suspects.Add(worst.Index);
            byBand = Agreements();
        }

        var sounding = Array.FindAll(byBand, band => band.Select(own => own.Residual).Median() <= MostDoubt);
        CapsuleFault[]? faults = sounding.Length > 0
            ? [.. CapsuleFault.Find(sphere, [.. capsules.Zip(Summed(sounding))], isRough: false)]
            : null;
        return faults?.Length > CapsuleFault.MostOf(capsules.Length) ? null : faults;
    }

    private static IEnumerable<CapsuleFault> Dead(int sphere, int[] capsules, HeardBand[] bands) =>
        from own in capsules.Index()
        let power = bands.Select(band => band.Covariance[own.Index, own.Index]).DefaultIfEmpty(1).Average()
        where power < DeadPower
        select new CapsuleFault(sphere, own.Item, CapsuleFaultKind.Dead, Filters.OrderQuality.Decibels(power));
}
