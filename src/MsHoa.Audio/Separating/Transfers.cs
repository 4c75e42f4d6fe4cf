using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Separating;

/// <summary>
/// How one source reaches each group, against its nearest. The way there gives a delay and a level. The sound corrects that against the
/// leader, which is the nearest group that is present: by a delay, for the tape and the clocks, and by a gain in each band, for the
/// source's directivity. It never allocates.
/// </summary>
internal sealed class Transfers(RigGroup[] groups, int size, int sampleRate)
{
    /// <summary>Metres. Within it no source is a point, and its level stops rising.</summary>
    private const double SourceRadius = 0.2;

    /// <summary>Seconds by which a tape measure leaves a delay in doubt, until the sound has told it.</summary>
    private const double TapeSeconds = 1e-4;

    /// <summary>
    /// A delay is looked for within this part of a frame, at bins up to this many hertz, and believed at so many deviations.
    /// </summary>
    private const double MostDelay = 0.125, MostHertz = 8000, LeastDeviations = 4;

    /// <summary>A tile counts half when a source is this far above the rest, in power, in both groups' own estimates.</summary>
    private const float ClearRatio = 10;

    /// <summary>The tiles that a bin needs to count half, and the bins that a band needs against the gain that was expected.</summary>
    private const float TilesForBin = 0.5f, BinsForBand = 4;

    /// <summary>A band reaches this part of its frequency to each side, and at least a tile.</summary>
    private const double BandWidth = 0.25;

    /// <summary>
    /// A group 27° off the way to the middle counts a third there. A gain under 1 may be a lost phase, and is not followed.
    /// </summary>
    private const float InwardSharpness = 10, MostInward = 3;

    /// <summary>
    /// ε of a group that is in step, since real spheres follow the model only to −15 dB; and of the leader, which defines the stem.
    /// </summary>
    private const float LeastDoubt = 0.03f, LeaderDoubt = 1e-3f;

    /// <summary>A part that keeps a quotient finite, and is too small to bias it.</summary>
    private const float Slight = 1e-3f;

    /// <summary>
    /// For each group, the weighted sum of its own estimate over the leader's with the way taken out, and the sum of the weights.
    /// </summary>
    private readonly Spectra sums = new(size, groups.Length), weights = new(size, groups.Length);
    private readonly Spectra means = new(size, groups.Length), gains = new(size, groups.Length);
    private readonly BlockTransform transform = new(size);
    private readonly float[] correlations = new float[size * groups.Length];

    /// <summary>For each group, in samples; null until it is known.</summary>
    private readonly double?[] delays = new double?[groups.Length];
    private readonly (Complex Sum, double Bins)[] running = new (Complex, double)[size / 2 / Lanes.Count + 2];
    private readonly Vector3D middle = groups.Aggregate(Vector3D.Zero, (sum, group) => sum + group.Middle) / groups.Length;
    private readonly float[] inward = new float[size / 2 / Lanes.Count + 1];
    private Vector3D place;
    private int nearest = -1, leader = -1;

    /// <summary>Chooses the leader for a position. If that is another, or the source is, all that was measured is forgotten.</summary>
    public void Aim(Vector3D position, bool isNew, ReadOnlySpan<bool> isPresent)
    {
        (place, int closest, int present) = (position, 0, isPresent.IndexOf(true));
        for (int group = 0; group < groups.Length; group++)
        {
            closest = Distance(group, position) < Distance(closest, position) ? group : closest;
            present = isPresent[group] && Distance(group, position) < Distance(present, position) ? group : present;
        }

        nearest = closest;
        if (isNew || present != leader)
        {
            leader = present;
            sums.Clear();
            weights.Clear();
            Array.Clear(delays);
            Update(memory: 0);
        }
    }

    /// <summary>How much louder the source is towards the middle of the rig, where listeners are, than towards its leader.</summary>
    public float Inward(int tile) => Math.Clamp(inward[tile], 1, MostInward);

    /// <summary>Gives the estimate c and ε for this source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expect(WienerEstimate estimate, int source, int tile, Vector3D position)
    {
        for (int group = 0; group < groups.Length; group++)
        {
            Lanes way = Way(group, tile, position), gain = gains.Tile(tile)[group];

            // A gain under 1 may as well be a phase that wanders, so it raises the doubt.
            var lost = Vector.MaxNative(Vector<float>.One - Vector.SquareRoot(gain.Power), Vector<float>.Zero);
            (estimate.Groups[group].Ways[source], estimate.Groups[group].Transfers[source]) = (way, way * gain);
            var least = new Vector<float>(group == leader ? LeaderDoubt : LeastDoubt);
            estimate.Groups[group].Doubts[source] = way.Power * (lost * lost + least);
        }
    }

    /// <summary>Compares each group's own estimate of the source with the leader's. Their errors are unrelated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(WienerEstimate estimate, int source, int tile)
    {
        var (lead, leadError) = OwnEstimate(estimate, leader, source);
        var leadWay = estimate.Groups[leader].Ways[source];
        (lead, leadError) = (lead * leadWay.Conjugate * (Vector<float>.One / leadWay.Power), leadError / leadWay.Power);
        var power = Vector.MinNative(lead.Power, estimate.Stems[source].Power);
        for (int group = 0; group < groups.Length; group++)
        {
            var (own, error) = OwnEstimate(estimate, group, source);
            var way = estimate.Groups[group].Ways[source];
            var clear = power / (power + ClearRatio * (leadError + error / way.Power));
            var ratio = own * lead.Conjugate * way.Conjugate * (Vector<float>.One / (way.Power * (lead.Power + Slight * leadError)));
            sums.Tile(tile)[group] += ratio * (clear * clear);
            weights.Tile(tile)[group] += new Lanes(clear * clear, default);
        }
    }

    /// <summary>Fits the delays and the gains to what has been measured, and keeps a part of that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(float memory)
    {
        int used = (int)(Math.Min(MostHertz / sampleRate, 0.25) * size / Lanes.Count);
        for (int tile = 0; tile < sums.Tiles; tile++)
        {
            for (int group = 0; group < groups.Length; group++)
            {
                means.Tile(tile)[group] = tile < used ? Mean(tile, group) : default;
                sums.Tile(tile)[group] *= memory;
                weights.Tile(tile)[group] *= memory;
            }
        }

        transform.Inverse(means, skip: 0, correlations, groups.Length);
        Array.Clear(inward);
        double shares = 0;
        for (int group = 0; group < groups.Length; group++)
        {
            double cosine = (groups[group].Middle - place).DirectionOrUp().Dot((middle - place).DirectionOrUp());
            double share = Math.Exp(InwardSharpness * (cosine - 1));
            delays[group] = group == leader ? 0 : Peak(group) ?? delays[group];

            // A frame holds less of the same sound in a group that hears it later, by the autocorrelation of its window.
            double late = Math.PI * (Distance(group, place) - Distance(leader, place)) / groups[0].Rig.SpeedOfSound * sampleRate / size;
            FitGains(group, share * Math.Exp(Math.Min(2 * late * late / 3, 0.5)));
            shares += share;
        }

        System.Numerics.Tensors.TensorPrimitives.Divide(inward, (float)shares, inward);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Lanes Signal, Vector<float> Error) OwnEstimate(WienerEstimate estimate, int index, int source)
    {
        var group = estimate.Groups[index];
        var scale = Vector<float>.One / (group.Overlaps[source * estimate.Count + source].Real + new Vector<float>(Slight));
        return (group.Sources[source] + group.Unexplained(source, estimate.Count) * scale, estimate.Diffuse * scale);
    }

    private double Distance(int group, Vector3D position) => (position - groups[group].Origin).Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Delay(double samples, int tile)
    {
        var bins = Vector<float>.Indices + new Vector<float>(tile * Lanes.Count);
        var (sine, cosine) = Vector.SinCos((float)(-2 * Math.PI * samples / size) * bins);
        return new(cosine, sine);
    }

    private Lanes Way(int group, int tile, Vector3D position)
    {
        double own = Distance(group, position), lead = Distance(nearest, position);
        double level = Math.Max(lead, SourceRadius) / Math.Max(own, SourceRadius);
        return Delay((own - lead) / groups[0].Rig.SpeedOfSound * sampleRate, tile) * (float)level;
    }

    /// <summary>A held note measures one bin again and again, with the same error from the room, so no bin counts more than once.</summary>
    private Lanes Mean(int tile, int group) =>
        sums.Tile(tile)[group] * (Vector<float>.One / (weights.Tile(tile)[group].Real + new Vector<float>(TilesForBin)));

    /// <summary>The lag at which a group's correlation is highest, by a parabola; null if that may be chance.</summary>
    private double? Peak(int group)
    {
        float At(int lag) => correlations[(lag + size) % size * groups.Length + group];
        int best = 0;
        double squares = 0;
        for (int lag = -size / 2; lag < size / 2; lag++)
        {
            squares += At(lag) * At(lag);
            best = Math.Abs(lag) < MostDelay * size && At(lag) > At(best) ? lag : best;
        }

        double bend = 2 * At(best) - At(best - 1) - At(best + 1);
        bool isClear = bend > 0 && At(best) > LeastDeviations * Math.Sqrt(squares / size);
        return isClear ? best + Math.Clamp((At(best + 1) - At(best - 1)) / (2 * bend), -1, 1) : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitGains(int group, double share)
    {
        double delay = delays[group] ?? 0;
        for (int tile = 0; tile < sums.Tiles; tile++)
        {
            var (mean, weight) = (Mean(tile, group) * Delay(-delay, tile), weights.Tile(tile)[group].Real);
            double bins = Vector.Sum(weight / (weight + new Vector<float>(TilesForBin)));
            var sum = new Complex(Vector.Sum(mean.Real), Vector.Sum(mean.Imaginary));
            running[tile + 1] = (running[tile].Sum + sum, running[tile].Bins + bins);
        }

        for (int tile = 0; tile < sums.Tiles; tile++)
        {
            int reach = Math.Max(1, (int)(BandWidth * tile));
            var (first, end) = (running[Math.Max(0, tile - reach)], running[Math.Min(sums.Tiles, tile + reach + 1)]);
            double doubt = delays[group] is null ? 2 * Math.PI * TapeSeconds * (tile + 0.5) * Lanes.Count * sampleRate / size : 0;
            var gain = (end.Sum - first.Sum + BinsForBand * Math.Exp(-doubt * doubt / 2)) / (end.Bins - first.Bins + BinsForBand);
            gain = group == leader ? 1 : gain;
            gains.Tile(tile)[group] = Delay(delay, tile).Times((float)gain.Real, (float)gain.Imaginary);
            inward[tile] += (float)(share * gain.Magnitude);
        }
    }
}
