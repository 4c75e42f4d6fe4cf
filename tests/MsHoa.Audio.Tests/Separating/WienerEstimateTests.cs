using MathNet.Numerics.LinearAlgebra;
using MsHoa.Audio.Separating;
using MsHoa.Audio.Streaming;
using Floats = System.Numerics.Vector<float>;

namespace MsHoa.Audio.Tests.Separating;

public class WienerEstimateTests
{
    /// <summary>The plain path: s = λ Hᴴ (H λ Hᴴ + A ελ Aᴴ + d I)⁻¹ p, over all capsules at once.</summary>
    [Fact]
    public void OneRoundIsTheDenseWienerEstimate() => Checks.ForSeeds(20, random =>
    {
        const int Capsules = 6;
        int groups = random.Next(1, 5), sources = random.Next(1, 6);
        Matrix<Complex> Draw(int rows, int columns) => CreateMatrix.Dense(rows, columns, random.ComplexValues(rows * columns));
        double[] powers = [.. Enumerable.Range(0, sources).Select(_ => random.LogBetween(0.1, 10))];
        var (pressures, heard) = (Draw(groups * Capsules, 1), CreateMatrix.Dense<Complex>(groups * Capsules, sources));
        var covariance = CreateMatrix.DenseIdentity<Complex>(groups * Capsules);
        var (estimate, prior) = (new WienerEstimate(groups, sources, probes: 1) { Count = sources }, Diagonal(powers));
        foreach (var (index, group) in estimate.Groups.Index())
        {
            var (steering, transfers) = (Draw(Capsules, sources), random.ComplexValues(sources));
            double[] doubts = Array.ConvertAll(powers, _ => random.LogBetween(0.01, 1));
            Fill(group.Overlaps, steering.ConjugateTransposeThisAndMultiply(steering).ToRowMajorArray());
            Fill(group.Beams, steering.ConjugateTransposeThisAndMultiply(pressures.SubMatrix(index * Capsules, Capsules, 0, 1)).Column(0));
            Fill(group.Transfers, transfers);
            Fill(group.Probes, [1]);
            Array.ConvertAll(doubts, doubt => new Floats((float)doubt)).CopyTo(group.Doubts, 0);
            heard.SetSubMatrix(index * Capsules, 0, steering * CreateMatrix.DenseOfDiagonalArray(transfers));
            var strays = steering * Diagonal(doubts) * prior * steering.ConjugateTranspose();
            covariance.SetSubMatrix(index * Capsules, index * Capsules, strays + CreateMatrix.DenseIdentity<Complex>(Capsules));
        }

        // A memory of 1 holds the powers, and the probes say that d = 1.
        var earlier = Array.ConvertAll(powers, power => new Floats((float)power));
        estimate.Solve(earlier, [.. powers.Select(_ => new Habit(Memory: 1, Dryness: 1))], Of(new(groups, 100)), rounds: 1);
        var expected = prior * heard.ConjugateTranspose() * (covariance + heard * prior * heard.ConjugateTranspose()).Solve(pressures);
        estimate.Stems.Select(First).ShouldMatch(expected.Column(0), 1e-3);
    });

    [Fact]
    public void CholeskyInLanesSolves() => Checks.ForSeeds(10, random =>
    {
        int size = random.Next(1, 50);
        var factor = CreateMatrix.Dense(size, size, random.ComplexValues(size * size));
        var (matrix, sides) = (factor.ConjugateTransposeAndMultiply(factor), random.ComplexValues(size));
        var solved = Array.ConvertAll(sides, Of);
        LaneAlgebra.SolvePositive(Array.ConvertAll(matrix.LowerTriangle().ToRowMajorArray(), Of), Floats.One, solved);
        var expected = (matrix + CreateMatrix.DenseIdentity<Complex>(size)).Solve(CreateVector.Dense(sides));
        solved.Select(First).ShouldMatch(expected, 1e-4);
    });

    /// <summary>The beam holds a source and half of it two frames before, which a probe has heard.</summary>
    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    public void ARoomIsPredictedForBurstsAndNotForAHeldNote(bool isHeld, float use)
    {
        const double Echo = 0.5;
        var (random, predictor) = (new Random(1), new RoomPredictor(tiles: 1, terms: 1));
        Complex[] source = [.. random.ComplexValues(600).Select((burst, frame) =>
            isHeld ? Complex.FromPolarCoordinates(1, 0.3 * frame) : random.NextDouble() < 0.3 ? burst : 0)];
        for (int frame = 2; frame < source.Length; frame++)
        {
            Lanes[] past = [Of(source[frame - 2])];
            var (room, stem) = (past[0] * (float)Echo, Of(source[frame]));
            predictor.Learn(0, past, stem + room, predictor.Predict(0, past), room.Power + new Floats(1e-4f), stem.Power);
            if (frame % 40 == 0)
            {
                predictor.Update(Workers.One);
            }
        }

        predictor.Use.Should().Be(use);
        ((First(predictor.Predict(0, [Of(1)])) - Echo).Magnitude < 0.02).Should().Be(!isHeld);
    }

    private static Matrix<Complex> Diagonal(double[] values) =>
        CreateMatrix.DenseOfDiagonalArray(Array.ConvertAll(values, value => (Complex)value));

    private static Lanes Of(Complex value) => new(new((float)value.Real), new((float)value.Imaginary));

    private static Complex First(Lanes lanes) => new(lanes.Real[0], lanes.Imaginary[0]);

    private static void Fill(Lanes[] target, IEnumerable<Complex> values) => values.Select(Of).ToArray().CopyTo(target, 0);
}
