using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Streaming;
using static MsHoa.Audio.Separating.LaneAlgebra;

namespace MsHoa.Audio.Separating;

/// <summary>
/// Predicts what the room adds to one source's beam at the low bins, from the probes of earlier frames. The prediction is least squares,
/// weighted by one over the source's own power, so it learns most from the pauses. A held note predicts itself as well. That shows as
/// more power predicted than the room has, and then the prediction is not used.
/// </summary>
internal sealed class RoomPredictor(int tiles, int terms)
{
    /// <summary>
    /// The ratios of the predicted power to the room's between which it goes out of use. Speech has about 1, and strings over 3.
    /// </summary>
    private const double HelpsOfRoom = 1.5, HarmsOfRoom = 2.5;

    /// <summary>
    /// The same for the predicted part of the beam where the source is clear, which tells for a quiet one in another's room.
    /// </summary>
    private const double HelpsOfBeam = 0.17, HarmsOfBeam = 0.3;

    /// <summary>A source counts as half clear in a beam of this many times the room's power.</summary>
    private const float ClearRatio = 8;

    /// <summary>A frame's weight stops rising at these parts of the room's power, and of the mean power of its bin.</summary>
    private const float OfRoom = 0.05f, OfMean = 1e-3f;

    /// <summary>The part of the mean power of the terms that is added to each, since at low frequencies many are alike.</summary>
    private const float Loading = 1e-4f;

    /// <summary>The frames for each term that must have been heard before a fit is better than none.</summary>
    private const int FramesPerTerm = 6;

    /// <summary>The part of the sums that each update keeps: about half a minute for the fit, and four seconds for the test.</summary>
    private const float FitMemory = 0.97f, TestMemory = 0.8f;

    private readonly Tile[] sums = [.. Enumerable.Range(0, tiles).Select(_ => new Tile(terms))];

    /// <summary>The part of the prediction that is used, from 0 to 1.</summary>
    public float Use { get; private set; }

    /// <summary>From 0 for a source that holds its notes to 1 for one that its past says little of.</summary>
    public float Quickness { get; private set; } = 1;

    public Lanes Predict(int tile, ReadOnlySpan<Lanes> past) => Dot(sums[tile].Filter, past);

    /// <summary>Takes one frame of a tile: the beam, what was predicted of it, the room's power in it, and the stem's power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(int tile, ReadOnlySpan<Lanes> past, Lanes beam, Lanes predicted, Vector<float> room, Vector<float> stem)
    {
        var own = sums[tile];
        own.Frames++;
        var clear = beam.Power / (beam.Power + ClearRatio * room);
        own.ClearPredicted += clear * clear * predicted.Power;
        own.ClearBeam += clear * clear * beam.Power;
        (own.Predicted, own.Room, own.Stem) = (own.Predicted + predicted.Power, own.Room + room, own.Stem + stem);
        own.Mean += (beam.Power - own.Mean) / own.Frames;
        var weight = Vector<float>.One / ((beam - predicted).Power + OfRoom * room + OfMean * own.Mean);
        for (int term = 0; term < terms; term++)
        {
            var factor = past[term].Conjugate * weight;
            AddScaled(factor, past[..(term + 1)], own.Covariance.Row(term, terms));
            own.Cross[term] = own.Cross[term].Plus(factor, beam);
        }
    }

    /// <summary>Fits the filters anew and tests them, about once a second.</summary>
    public void Update(Workers workers)
    {
        double ratios = 0, powers = double.Epsilon, predicted = 0, beams = double.Epsilon;
        foreach (var own in sums)
        {
            ratios += Vector.Sum(own.Stem * (own.Predicted / (own.Room + new Vector<float>(float.Epsilon))));
            powers += Vector.Sum(own.Stem);
            (predicted, beams) = (predicted + Vector.Sum(own.ClearPredicted), beams + Vector.Sum(own.ClearBeam));
            (own.Predicted, own.Room, own.Stem) = (TestMemory * own.Predicted, TestMemory * own.Room, TestMemory * own.Stem);
            (own.ClearPredicted, own.ClearBeam) = (TestMemory * own.ClearPredicted, TestMemory * own.ClearBeam);
        }

        static double Between(double value, double helps, double harms) => Filters.FirGrid.Falling((value - helps) / (harms - helps));
        Quickness = (float)Between(predicted / beams, HelpsOfBeam, HarmsOfBeam);
        Use = ratios > 0 ? Quickness * (float)Between(ratios / powers, HelpsOfRoom, HarmsOfRoom) : 0;
        workers.Each(sums[0].Frames < FramesPerTerm * terms ? 0 : tiles, tile => Fit(sums[tile]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fit(Tile own)
    {
        var trace = Vector<float>.One;
        for (int term = 0; term < terms; term++)
        {
            trace += own.Covariance[term * terms + term].Real;
        }

        own.Cross.CopyTo(own.Filter, 0);
        SolvePositive(own.Covariance, Loading / terms * trace, own.Filter);
        Scale(own.Covariance, new(FitMemory));
        Scale(own.Cross, new(FitMemory));
        own.Frames *= FitMemory;
    }

    /// <summary>The normal equations of a tile, of which only the lower triangle is kept, and the sums of its test.</summary>
    private sealed class Tile(int terms)
    {
        public readonly Lanes[] Covariance = new Lanes[terms * terms], Cross = new Lanes[terms], Filter = new Lanes[terms];
        public Vector<float> Predicted, Room, Stem, ClearPredicted, ClearBeam, Mean;
        public float Frames;
    }
}
