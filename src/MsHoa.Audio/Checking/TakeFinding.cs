namespace MsHoa.Audio.Checking;

/// <summary>What can be wrong with a take. Each kind says what the amount of its <see cref="TakeFinding"/> is.</summary>
public enum TakeFault
{
    /// <summary>A recorder started at another time. The amount is the seconds by which it was earlier than the first.</summary>
    Start,

    /// <summary>
    /// A recorder's clock runs at another pace. The amount is the parts in a million by which it is faster than the first.
    /// </summary>
    Drift,

    /// <summary>A recorder dropped some samples. The amount is their number, and is negative for samples that it added.</summary>
    DroppedSamples,

    /// <summary>A sphere gave digital silence while others sounded. The amount is the seconds of it.</summary>
    Silence,

    /// <summary>A sphere has no sound in common with the first.</summary>
    Unrelated,

    /// <summary>A capsule gives next to nothing of the sound.</summary>
    DeadCapsule,

    /// <summary>A capsule's polarity is reversed.</summary>
    InvertedCapsule,

    /// <summary>A capsule hisses, or is too loud or too quiet. The amount is the decibels by which its sound is too loud.</summary>
    MismatchedCapsule,

    /// <summary>A recorder's gain is off. The amount is the decibels by which it is too loud.</summary>
    Gain,

    /// <summary>A sphere faces another way than the rig says. The amount is in degrees.</summary>
    Aim,

    /// <summary>A sphere stands elsewhere than the rig says. The amount is in metres.</summary>
    Position,

    /// <summary>The spheres' signals fit the rig in another order.</summary>
    FileOrder,

    /// <summary>A sphere's channels fit its capsules in another order.</summary>
    ChannelOrder,

    /// <summary>The positions of the rig or of a path seem to be in another unit. The amount is the metres in that unit.</summary>
    Units,

    /// <summary>They seem to be along other axes.</summary>
    Axes,

    /// <summary>The sound contradicts the rig, and no one cause explains it.</summary>
    Unexplained,
}

/// <summary>One thing that is wrong with a take.</summary>
public sealed record TakeFinding
{
    internal TakeFinding(TakeFault kind, int? sphere, FormattableString fault, string remedy, string advice) =>
        (Kind, Sphere, Fault, Remedy, Advice) = (kind, sphere, FormattableString.Invariant(fault), remedy, advice);

    /// <summary>What it is.</summary>
    public TakeFault Kind { get; }

    /// <summary>The sphere, counted from 0; null if it concerns the whole rig.</summary>
    public int? Sphere { get; }

    /// <summary>The capsule, counted from 0 within the sphere; null if it concerns none.</summary>
    public int? Capsule { get; internal init; }

    /// <summary>How large it is, in the unit that its <see cref="Kind"/> names; null if it has no size.</summary>
    public double? Amount { get; internal init; }

    /// <summary>The second of the mended take at which it happens; null if it lasts throughout.</summary>
    public double? Time { get; internal init; }

    /// <summary>Whether the check has made up for it. If not, it is the user's to decide.</summary>
    public bool IsMended => Remedy.Length > 0;

    /// <summary>Sentences that say what is wrong, and what was done or should be. They count spheres and capsules from 1.</summary>
    public string Message => $"{Fault} {(IsMended ? Remedy : Advice)}".TrimEnd();

    /// <summary>The same for a job that leaves it as it is.</summary>
    internal TakeFinding Unmended => this with { Remedy = "" };

    /// <summary>What was done; empty if nothing was.</summary>
    private string Remedy { get; init; }

    private string Fault { get; }

    /// <summary>What the user should do if nothing was.</summary>
    private string Advice { get; }

    /// <summary>The <see cref="Message"/>.</summary>
    public override string ToString() => Message;

    /// <summary>One that is never mended.</summary>
    internal static TakeFinding Warning(TakeFault kind, int? sphere, FormattableString fault, string advice) =>
        new(kind, sphere, fault, remedy: "", advice);
}
