using System.Numerics.Tensors;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Sources;

/// <summary>
/// Moves a place off the grid to where it best explains the tiles that voted for it, by Gauss–Newton steps. A tile counts for more the
/// better it is explained, so those that hold a reflection too have little say.
/// </summary>
internal sealed class BearingFit(SearchBand band, Tiles[] tiles, List<Vote> votes)
{
    private const int Steps = 3;

    /// <summary>The step, in radians and in one over metres, by which derivatives are taken. Single precision allows no less.</summary>
    private const double Turn = 2e-3, Approach = 2e-2;

    /// <summary>A step turns by at most these radians: about the spacing of the grid.</summary>
    private const double MostTurn = 0.12;

    /// <summary>Nearness moves only as far as it is known better than to this variance, in one over square metres.</summary>
    private const double PriorVariance = 0.25;

    public Bearing From(Place place)
    {
        var evidence = Gather(place);
        for (int step = 1; ; step++)
        {
            var change = evidence.Normal.Inverse().Times(evidence.Gradient);
            var range = evidence.Range(place.Nearness + change.Z);
            double trust = PriorVariance / (PriorVariance + range.Variance + range.Bias);
            double nearer = Math.Clamp(place.Nearness + trust * change.Z, 0, band.MostNearness) - place.Nearness;
            var turn = evidence.Normal.TurnGiven(evidence.Gradient, nearer);
            place = place.Moved(Math.Clamp(turn.X, -MostTurn, MostTurn), Math.Clamp(turn.Y, -MostTurn, MostTurn), nearer);
            if (step == Steps)
            {
                return new(place.Origin, place.Direction, evidence.DirectionVariance, range, votes.Sum(vote => vote.Weight))
                {
                    Spread = evidence.Spread,
                    Frames = evidence.Frames,
                };
            }

            evidence = Gather(place);
        }
    }

    /// <summary>
    /// Turns the steering vectors of a place and of its three neighbours into its unit vector and what is new in each derivative.
    /// </summary>
    private static void Differentiate(Tiles steering)
    {
        steering.Finish();
        for (int axis = 1; axis < steering.Count; axis++)
        {
            var column = steering.Plain.Column(axis);
            var overlap = Complex.Conjugate(steering.Along(column, 0));
            TensorPrimitives.MultiplyAdd(steering.Plain.Column(0), (float)-overlap.Real, column, column);
            TensorPrimitives.MultiplyAdd(steering.Turned.Column(0), (float)-overlap.Imaginary, column, column);

            // The neighbour is first turned back to the phase of the place itself.
            var turned = steering.Turned.Column(axis);
            TensorPrimitives.MultiplyAdd(steering.Turned.Column(0), (float)-overlap.Real, turned, turned);
            TensorPrimitives.MultiplyAdd(steering.Plain.Column(0), (float)overlap.Imaginary, turned, turned);
            double scale = 1 / (axis == 3 ? Approach : Turn);
            TensorPrimitives.Multiply(column, (float)(scale * overlap.Real), column);
            TensorPrimitives.MultiplyAdd(turned, (float)(-scale * overlap.Imaginary), column, column);
        }
    }

    private Evidence Gather(Place place)
    {
        var fronts = WhitenedResponse.WavefrontsOf(
            [place, place.Moved(Turn, 0, 0), place.Moved(0, Turn, 0), place.Moved(0, 0, Approach)], band.Responses);
        var (steering, evidence) = (new Tiles(band.Responses[0].Rows, 4), new Evidence());
        foreach (var ofBin in votes.GroupBy(vote => vote.Index))
        {
            band.Responses[ofBin.Key].Steer(fronts, steering.Plain);
            Differentiate(steering);
            var (own, columns) = (tiles[ofBin.Key], steering.Plain);
            var sensitivity =
                Symmetric3.Of((row, column) => TensorPrimitives.Dot<float>(columns.Column(row + 1), columns.Column(column + 1)));
            foreach (var vote in ofBin)
            {
                var amplitude = own.Along(columns.Column(0), vote.Frame);
                double Slope(int axis) => (Complex.Conjugate(amplitude) * own.Along(columns.Column(axis), vote.Frame)).Real;
                double share = amplitude.SquaredMagnitude(), misfit = Math.Max(0, 1 - share);
                evidence.Add(vote, share * sensitivity, new(Slope(1), Slope(2), Slope(3)), misfit);
            }
        }

        return evidence;
    }
}
