using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Streaming;
using static MsHoa.Audio.Separating.LaneAlgebra;

namespace MsHoa.Audio.Separating;

/// <summary>Takes one tile of bins through the frames of a batch, with the scratch space of one thread. Tiles never meet.</summary>
internal sealed class TileSeparator(Separator batch, int groups, int seats)
{
    /// <summary>
    /// Beams and steering vectors are interpolated apart. So their overlaps are made Hermitian, and get this on the diagonal.
    /// </summary>
    private const float Loading = 1e-3f;

    /// <summary>The rounds of the estimate at the low tiles, where beams overlap most, and above. More gain under 0.2 dB.</summary>
    private const int LowRounds = 3, HighRounds = 2;

    private readonly WienerEstimate estimate = new(groups, seats, batch.Probes[0].Length);
    private readonly Vector<float>[] powers = new Vector<float>[seats], errors = new Vector<float>[seats];
    private readonly Lanes[] beams = new Lanes[seats], predicted = new Lanes[seats], room = new Lanes[seats];
    private readonly Habit[] habits = new Habit[seats];

    /// <summary>Replaces each group's spectra by those of its sources, and fills in the stems.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Separate(int tile, ReadOnlySpan<Seat> sounding)
    {
        if (tile > batch.Tiles)
        {
            for (int frame = 0; frame < batch.Frames; frame++)
            {
                Radiate(tile, frame, sounding: []);
            }

            return;
        }

        estimate.Count = sounding.Length;
        Overlap(tile, sounding);
        bool predicts = tile < batch.Past.Tiles;
        for (int frame = 0; frame < batch.Frames; frame++)
        {
            Listen(tile, frame, sounding);
            for (int source = 0; source < sounding.Length; source++)
            {
                if (frame == 0 || sounding[source].Moves)
                {
                    sounding[source].Transfers.Expect(estimate, source, tile, sounding[source].Positions[frame]);
                }

                (powers[source], habits[source]) = (sounding[source].Powers[tile], sounding[source].HabitAt(predicts));
            }

            var past = predicts ? batch.Past.Advance(tile, estimate.Groups) : [];
            if (predicts)
            {
                TakeOutRoom(tile, past, sounding);
            }

            estimate.Solve(powers, habits, batch.Diffuse.Tile(tile)[0], predicts ? LowRounds : HighRounds);
            for (int source = 0; source < sounding.Length; source++)
            {
                var (seat, stem) = (sounding[source], estimate.Stems[source]);
                seat.Powers[tile] = powers[source];
                batch.Stems[frame].Tile(tile)[Array.IndexOf(batch.Seats, seat)] = stem * seat.Transfers.Inward(tile);
                seat.Transfers.Measure(estimate, source, tile);
                if (predicts)
                {
                    seat.Room?.Learn(tile, past, beams[source], predicted[source], estimate.Diffuse * errors[source], stem.Power);
                }
            }

            Radiate(tile, frame, sounding);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Overlap(int tile, ReadOnlySpan<Seat> sounding)
    {
        for (int index = 0, count = sounding.Length; index < groups; index++)
        {
            var group = estimate.Groups[index];
            (group.Overlaps, group.OnProbes) = batch.KeptOverlaps[tile, index];
            for (int source = 0; source < count && batch.AreAimsNew; source++)
            {
                var own = sounding[source].Aim!.Groups[index];
                var pressures = own.Pressures.Tile(tile);
                var power = Vector.Abs(Dot(own.Beam.Tile(tile), pressures).Real);
                group.Overlaps[source * count + source] = new((1 + Loading) * power, default);
                for (int other = 0; other < source; other++)
                {
                    var theirs = sounding[other].Aim!.Groups[index];
                    var mirrored = Dot(own.Beam.Tile(tile), theirs.Pressures.Tile(tile)).Conjugate;
                    var overlap = (Dot(theirs.Beam.Tile(tile), pressures) + mirrored) * 0.5f;
                    (group.Overlaps[source * count + other], group.Overlaps[other * count + source]) = (overlap.Conjugate, overlap);
                }

                for (int probe = 0; probe < group.Probes.Length; probe++)
                {
                    group.OnProbes[probe * count + source] = Dot(batch.Probes[index][probe].Tile(tile), pressures);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Listen(int tile, int frame, ReadOnlySpan<Seat> sounding)
    {
        for (int index = 0; index < groups; index++)
        {
            var group = estimate.Groups[index];
            var channels = batch.Channels[index][frame].Tile(tile);
            for (int source = 0; source < sounding.Length; source++)
            {
                group.Beams[source] = Dot(sounding[source].Aim!.Groups[index].Beam.Tile(tile), channels);
            }

            for (int probe = 0; probe < group.Probes.Length; probe++)
            {
                group.Probes[probe] = Dot(batch.Probes[index][probe].Tile(tile), channels);
            }
        }
    }

    /// <summary>The room in a source's linear estimate looks just like that source, and is taken out of the beams as such.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeOutRoom(int tile, ReadOnlySpan<Lanes> past, ReadOnlySpan<Seat> sounding)
    {
        estimate.SolveLinear();
        estimate.Stems.CopyTo(beams, 0);
        estimate.Errors.CopyTo(errors, 0);
        for (int source = 0; source < sounding.Length; source++)
        {
            predicted[source] = sounding[source].Room?.Predict(tile, past) ?? default;
        }

        foreach (var group in estimate.Groups)
        {
            for (int source = 0; source < sounding.Length; source++)
            {
                room[source] = group.Transfers[source] * predicted[source] * (sounding[source].Room?.Use ?? 0);
            }

            for (int source = 0; source < sounding.Length; source++)
            {
                group.Beams[source] -= Dot(group.Overlaps.Row(source, sounding.Length), room);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Radiate(int tile, int frame, ReadOnlySpan<Seat> sounding)
    {
        for (int index = 0; index < groups; index++)
        {
            var channels = batch.Channels[index][frame].Tile(tile);
            channels.Clear();
            for (int source = 0; source < sounding.Length; source++)
            {
                AddScaled(estimate.Groups[index].Sources[source], sounding[source].Aim!.Groups[index].Direct.Tile(tile), channels);
            }
        }
    }
}
