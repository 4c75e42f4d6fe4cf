using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Streaming;
using static MsHoa.Audio.Separating.LaneAlgebra;

namespace MsHoa.Audio.Separating;

/// <summary>What each group's beams and probes hear of each source, at every tile. That is kept until an aim changes.</summary>
/// <param name="probes">For each group, the weights of each probe.</param>
/// <param name="seats">The most sources at once.</param>
/// <param name="tiles">The tiles of the transform.</param>
internal sealed class Overlaps(Spectra[][] probes, int seats, int tiles)
{
    /// <summary>
    /// Beams and steering vectors are interpolated apart. So their overlaps are made Hermitian, and get this on the diagonal.
    /// </summary>
    private const float Loading = 1e-3f;

    private readonly Lanes[][][] ofBeams = Array.ConvertAll(probes, _ => Blank(tiles, seats * seats));
    private readonly Lanes[][][] ofProbes = Array.ConvertAll(probes, own => Blank(tiles, seats * own.Length));
    private readonly Lanes[] nothing = new Lanes[seats * Math.Max(seats, probes.Max(own => own.Length))];
    private readonly Aim?[] aims = new Aim?[seats];
    private bool areStale;

    /// <summary>Notes the aims of the next batch, in which every tile must then be asked for.</summary>
    public void Follow(Seat[] all)
    {
        areStale = false;
        for (int seat = 0; seat < all.Length; seat++)
        {
            areStale |= !ReferenceEquals(aims[seat], all[seat].Aim);
            aims[seat] = all[seat].Aim;
        }
    }

    /// <summary>Hands those of one tile to each group's part of the estimate. A group that is absent hears nothing.</summary>
    public void Give(int tile, ReadOnlySpan<Seat> sounding, GroupTile[] groups, bool[] isPresent)
    {
        for (int index = 0; index < groups.Length; index++)
        {
            (groups[index].Overlaps, groups[index].OnProbes) =
                isPresent[index] ? (ofBeams[index][tile], ofProbes[index][tile]) : (nothing, nothing);
            if (areStale)
            {
                Compute(tile, index, sounding);
            }
        }
    }

    private static Lanes[][] Blank(int tiles, int length) => [.. Enumerable.Range(0, tiles).Select(_ => new Lanes[length])];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compute(int tile, int group, ReadOnlySpan<Seat> sounding)
    {
        var (overlaps, count) = (ofBeams[group][tile], sounding.Length);
        for (int source = 0; source < count; source++)
        {
            var own = sounding[source].Aim!.Groups[group];
            var pressures = own.Pressures.Tile(tile);
            var power = Vector.Abs(Dot(own.Beam.Tile(tile), pressures).Real);
            overlaps[source * count + source] = new((1 + Loading) * power, default);
            for (int other = 0; other < source; other++)
            {
                var theirs = sounding[other].Aim!.Groups[group];
                var mirrored = Dot(own.Beam.Tile(tile), theirs.Pressures.Tile(tile)).Conjugate;
                var overlap = (Dot(theirs.Beam.Tile(tile), pressures) + mirrored) * 0.5f;
                (overlaps[source * count + other], overlaps[other * count + source]) = (overlap.Conjugate, overlap);
            }

            for (int probe = 0; probe < probes[group].Length; probe++)
            {
                ofProbes[group][tile][probe * count + source] = Dot(probes[group][probe].Tile(tile), pressures);
            }
        }
    }
}
