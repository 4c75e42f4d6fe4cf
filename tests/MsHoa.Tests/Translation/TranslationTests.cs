using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Tests.Functions;
using MsHoa.Translation;

namespace MsHoa.Tests.Translation;

public class TranslationTests
{
    [Fact]
    public void TranslatingRowsInStepsEqualsTheProductWithTheMatrix() => Checks.ForSeeds(20, random =>
    {
        var shift = new Shift(random.Next(5) == 0 ? Vector3D.Zero : random.Between(0.01, 0.4) * random.Direction());
        var table = shift.Regular(random.Between(1, 80), random.Next(12), random.Next(12));
        var (matrix, count) = (shift.Matrix(table, Workers.One), random.Next(1, 40));
        var rows = new MsHoa.Dense.MatrixView<Complex>(random.ComplexValues(count * matrix.Rows), count, matrix.Rows);
        var sums = new MsHoa.Dense.MatrixView<Complex>(count, matrix.Columns);
        shift.AddToRows(table, rows, sums, Workers.One);
        sums.Data.ShouldMatch(MsHoa.Dense.Product.Of(rows, matrix, Workers.One).Data, 1e-12);
    });

    [Fact]
    public void EntriesMatchExactThreeJSums()
    {
        foreach (var row in Reference.Load("translation.json").AsArray())
        {
            var k = new Wavenumber((double)row["wavenumber"]);
            var shift = row["shift"].ToVector();
            var from = (int)row["fromOrder"];
            var to = (int)row["toOrder"];
            var matrix = (string)row["kind"] == "RR"
                ? TranslationMatrix.RegularToRegular(k, shift, from, to)
                : TranslationMatrix.SingularToRegular(k, shift, from, to);
            (matrix.RowCount, matrix.ColumnCount).Should().Be((SphericalHarmonics.Count(to), SphericalHarmonics.Count(from)));
            foreach (var entry in row["entries"].AsArray())
            {
                (matrix[(int)entry["row"], (int)entry["column"]] - entry["value"].ToComplex()).Magnitude.Should().BeLessThan(
                    1e-11 * (double)entry["scale"]);
            }
        }
    }

    [Fact]
    public void TheAdditionTheoremsHold() => Checks.ForSeeds(8, random =>
    {
        var (k, shift, coefficients) = (new Wavenumber(random.LogBetween(0.1, 60)), 0.3 * random.Direction(), random.ComplexValues(25));
        var (near, far) = (0.06 * random.Direction(), 1.5 * random.Direction());
        void Check(Matrix<Complex> matrix, bool fromOutgoing, bool toOutgoing, Vector3D point) =>
            Sum(k, Times(matrix, coefficients), point, toOutgoing).ShouldMatch(Sum(k, coefficients, shift + point, fromOutgoing), 1e-9);
        Check(TranslationMatrix.RegularToRegular(k, shift, 4, 25), false, false, near);
        Check(TranslationMatrix.SingularToRegular(k, shift, 4, 30), true, false, near);
        Check(TranslationMatrix.SingularToSingular(k, shift, 4, 50), true, true, far);
    });

    [Theory]
    [InlineData(55, 60)]
    [InlineData(100, 30)]
    [InlineData(100, 100)]
    [InlineData(120, 130)]
    public void TheRecurrenceHoldsWhereTheDistanceIsNearTheOrder(int order, double kd)
    {
        // A plane wave's coefficients only gain a phase. This is where the recurrence in doubles loses everything.
        var (k, shift) = (new Wavenumber(kd), Vector3D.FromAngles(20, 35));
        var wave = new PlaneWave(k, Vector3D.FromAngles(-70, 10));
        wave.ExpandAt(Vector3D.Zero, 300).ExpandAt(shift, order).Coefficients.ShouldMatch(wave.ExpandAt(shift, order).Coefficients, 1e-11);
    }

    [Fact]
    public void AZeroShiftIsTheIdentityOrAClearError()
    {
        var k = new Wavenumber(3);
        TranslationMatrix.RegularToRegular(k, Vector3D.Zero, 2, 4).Enumerate()
            .Should().Equal(Matrix<Complex>.Build.DenseIdentity(25, 9).Enumerate());
        Checks.ShouldRefuse(() => TranslationMatrix.SingularToRegular(k, Vector3D.Zero, 2, 2), "shift", "zero");
    }

    [Fact]
    public void WhatCannotBeComputedIsRefused()
    {
        Checks.ShouldRefuse(() => TranslationMatrix.SingularToRegular(new(1e-6), new(0.1, 0, 0), 40, 40), "shift", "range of a double");
        Checks.ShouldRefuse(() => TranslationMatrix.RegularToRegular(new(1), Vector3D.UnitX, 200, 200), "toOrder", "120", "200");
        Checks.ShouldRefuse(() => TranslationMatrix.RegularToRegular(default, Vector3D.UnitX, 2, 2), "k", "0");
        Checks.ShouldRefuse(() => TranslationMatrix.RegularToRegular(new(1), new(double.NaN, 0, 0), 2, 2), "shift", "NaN");
    }

    [Theory]
    [InlineData(30, 40, 50)]
    [InlineData(120, 0, 0)]
    [InlineData(0, 180, 0)]
    [InlineData(10, 1e-9, 180)]
    public void ARotationTurnsAPlaneWave(double yaw, double pitch, double roll)
    {
        var (k, turn, arrival) = (new Wavenumber(2), Orientation.FromYawPitchRoll(yaw, pitch, roll), Vector3D.FromAngles(25, -40));
        Expansion Wave(Vector3D direction, int order) => new PlaneWave(k, direction).ExpandAt(Vector3D.Zero, order);
        Wave(arrival, 200).Rotated(turn).Coefficients.ShouldMatch(Wave(turn.Apply(arrival), 200).Coefficients, 1e-12);
        Times(RotationMatrix.ForComplexHarmonics(turn, 15), [.. Wave(arrival, 15).Coefficients])
            .ShouldMatch(Wave(turn.Apply(arrival), 15).Coefficients, 1e-13);
        Times(RotationMatrix.ForRealHarmonics(turn, 15).ToComplex(), [.. Wave(arrival, 15).RealCoefficients])
            .ShouldMatch(Wave(turn.Apply(arrival), 15).RealCoefficients, 1e-13);
    }

    [Fact]
    public void TranslationInLanesMatchesTheMatrices() => Checks.ForSeeds(20, random =>
    {
        var (k, count, columns) = (random.LogBetween(5, 200), random.Next(2, 12), random.Next(1, 12));
        Vector3D[] centres =
            [.. Enumerable.Range(0, count).Select(index => index < 2 ? new(0, 0, index) : random.Direction() * random.Between(0.3, 1))];
        int[] orders = random.GetItems([0, 3, 3, 6], count), offsets = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));
        var input = new MatrixView<Complex>(random.ComplexValues(offsets[^1] * columns), offsets[^1], columns);
        var (expected, actual) = (new MatrixView<Complex>(input.Rows, columns), new MatrixView<Complex>(input.Rows, columns));
        foreach (var (
            target,
            source) in from target in Enumerable.Range(0,
            count)
                       from source in Enumerable.Range(0,
            count)
                       where source != target
                       select (target,
            source))
        {
            var shift = new Shift(centres[target] - centres[source]);
            var real = shift.Matrix(shift.Regular(k, orders[source], orders[target]), Workers.One);
            var imaginary = shift.Matrix(CoaxialTable.Irregular(k * shift.Length, orders[source], orders[target]), Workers.One);
            var block = new MatrixView<Complex>([.. real.Data.Zip(imaginary.Data, (x, y) => new Complex(x, y))], real.Rows, real.Columns);
            Product.Multiply(
                block,
                input.RowRange(offsets[source], block.Columns),
                expected.RowRange(offsets[target], block.Rows),
                Workers.One,
                Update.Add);
        }

        MutualTranslation.Singular(k, centres, orders, [.. orders.Select(_ => 1.0)], Workers.One)
            .Apply(null, null, input, actual, Update.Assign, Workers.All);
        actual.Data.ShouldMatch(expected.Data, 1e-12);
    });

    internal static Complex[] Times(Matrix<Complex> matrix, Complex[] vector) => [.. matrix * Vector<Complex>.Build.Dense(vector)];

    private static Complex Sum(Wavenumber k, Complex[] coefficients, Vector3D point, bool outgoing)
    {
        var radial = new Complex[(int)Math.Sqrt(coefficients.Length)];
        SphericalBessel.Hankel(k.Value * point.Length, radial);
        return SphericalHarmonicsTests.Harmonics(radial.Length - 1, point)
            .Select((harmonic, index) =>
                coefficients[index] * harmonic * (outgoing ? radial[(int)Math.Sqrt(index)] : radial[(int)Math.Sqrt(index)].Real))
            .Aggregate(Complex.Add);
    }
}
