using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Sources;

/// <summary>One group's beams at the source of each seat, and what they hear of each other.</summary>
internal sealed class Beams
{
    /// <summary>A beam follows its source once that has moved by this part of its distance, which is under a degree.</summary>
    private const double Slack = 0.012;

    private readonly GroupModel model;
    private readonly Vector3D?[] aims;

    public Beams(GroupModel model, int seats)
    {
        BinVectors[] ForSeats(int length) => [.. Enumerable.Range(0, seats).Select(_ => new BinVectors(model.Bins, length))];
        (this.model, aims) = (model, new Vector3D?[seats]);
        (Steering, Weights, OnProbes) = (ForSeats(model.Capsules), ForSeats(model.Capsules), ForSeats(model.Probes.Length));
        (Overlaps, ProbeOverlaps) = (ForSeats(seats), ForSeats(seats));
    }

    /// <summary>For each seat, a: what the capsules hear of its source.</summary>
    public BinVectors[] Steering { get; }

    /// <summary>For each seat, the weights of its beam.</summary>
    public BinVectors[] Weights { get; }

    /// <summary>For each seat, f: what the probes hear of its source.</summary>
    public BinVectors[] OnProbes { get; }

    /// <summary>For each seat, what its beam hears of every source: a row of G = Aᴴ (W K Wᴴ + σI)⁻¹ A.</summary>
    public BinVectors[] Overlaps { get; }

    /// <summary>For each seat, a row of Fᴴ F.</summary>
    public BinVectors[] ProbeOverlaps { get; }

    /// <summary>Aims the beam of a seat. It does not allocate if it is aimed there already.</summary>
    public void Aim(int seat, Vector3D position)
    {
        if (aims[seat] is not { } aim || (position - aim).Length > Slack * (position - model.Origin).Length)
        {
            aims[seat] = position;
            model.Steer(position, Steering[seat], Weights[seat]);
            for (int tile = 0; tile < BinVectors.TilesFor(model.Bins); tile++)
            {
                Overlap(seat, tile);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Overlap(int seat, int tile)
    {
        var heard = OnProbes[seat][tile];
        for (int probe = 0; probe < heard.Length; probe++)
        {
            heard[probe] = BinLanes.Sum(model.Probes[probe][tile], Steering[seat][tile]);
        }

        for (int other = 0; other < aims.Length; other++)
        {
            Overlaps[seat][tile][other] = BinLanes.Sum(Weights[seat][tile], Steering[other][tile]);
            Overlaps[other][tile][seat] = BinLanes.Sum(Weights[other][tile], Steering[seat][tile]);
            var sum = default(BinLanes);
            for (int probe = 0; probe < heard.Length; probe++)
            {
                sum += heard[probe].Conjugate() * OnProbes[other][tile][probe];
            }

            (ProbeOverlaps[seat][tile][other], ProbeOverlaps[other][tile][seat]) = (sum, sum.Conjugate());
        }
    }
}
