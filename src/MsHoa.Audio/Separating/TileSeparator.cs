using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;

using static MsHoa.Audio.Separating.LaneAlgebra;

namespace MsHoa.Audio.Separating;

/// <summary>Takes one tile of bins through the frames of a batch, with the scratch space of one thread. Tiles never meet.</summary>
internal sealed class TileSeparator(Separator batch, int groups, int seats)
{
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
        batch.Overlaps.Give(tile, sounding, estimate.Groups, batch.IsPresent);
        Lanes diffuse = default;
        for (int group = 0; group < groups; group++)
        {
            diffuse += batch.IsPresent[group] ? batch.Diffuse[group].Tile(tile)[0] : default;
        }

        bool predicts = tile < batch.Past.Tiles;
        for (int frame = 0; frame < batch.Frames; frame++)
        {
            Listen(tile, frame, sounding);
            FetchNext(tile, frame, sounding);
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

            estimate.Solve(powers, habits, diffuse, predicts ? LowRounds : HighRounds);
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
    private void Listen(int tile, int frame, ReadOnlySpan<Seat> sounding)
    {
        for (int index = 0; index < groups; index++)
        {
            var group = estimate.Groups[index];
            var channels = batch.Channels[index][frame].Tile(tile);
            if (!batch.IsPresent[index])
            {
                channels.Clear();
            }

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

    /// <summary>
    /// A batch is far larger than the cache. So while one frame is estimated, the next is fetched, and a share of the next tile's beams.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FetchNext(int tile, int frame, ReadOnlySpan<Seat> sounding)
    {
        int nextTile = Math.Min(tile + 1, batch.AllTiles - 1);
        for (int index = 0; index < groups; index++)
        {
            var frames = batch.Channels[index];
            Fetch.All<Lanes>(frame + 1 < batch.Frames ? frames[frame + 1].Tile(tile) : frames[0].Tile(nextTile));
            for (int source = frame; source < sounding.Length; source += batch.Frames)
            {
                Fetch.All<Lanes>(sounding[source].Aim!.Groups[index].Beam.Tile(nextTile));
                Fetch.All<Lanes>(sounding[source].Aim!.Groups[index].Direct.Tile(nextTile));
            }

            for (int probe = batch.Frames - 1 - frame; probe < batch.Probes[index].Length; probe += batch.Frames)
            {
                Fetch.All<Lanes>(batch.Probes[index][probe].Tile(nextTile));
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
            for (int source = 0; source < sounding.Length && batch.IsPresent[index]; source++)
            {
                AddScaled(estimate.Groups[index].Sources[source], sounding[source].Aim!.Groups[index].Direct.Tile(tile), channels);
            }
        }
    }
}
