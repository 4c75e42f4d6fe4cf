using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;

namespace MsHoa.Tests.Dense;

/// <summary>The kernels against Math.NET's managed arithmetic. CI runs these again with the wider instruction sets switched off.</summary>
public class KernelTests
{
    [Fact]
    public void TheRegisterWidthIsTheOneThatCiAskedFor()
    {
        int ofProcessor = System.Runtime.Intrinsics.X86.Avx512F.IsSupported ? 8 : System.Numerics.Vector<double>.Count;
        Simd.Width.Should().Be(int.TryParse(Environment.GetEnvironmentVariable("MSHOA_WIDEST_LANES"), out int asked) ? asked : ofProcessor);
    }

    [Fact]
    public void ProductsMatchForEveryShapeLayoutAndUpdate() => Checks.ForSeeds(120, random =>
    {
        int Size() => (int)random.LogBetween(1, 320);
        var (rows, depth, columns, update) = (Size(), Size(), Size(), (Update)random.Next(3));
        var (left, right, result) = (Operand(random, rows, depth), Operand(random, depth, columns), Window(random, rows, columns));
        var (realLeft, realRight) = (RealOperand(random, rows, depth), RealOperand(random, depth, columns));
        var workers = new Workers(random.Next(1, 5));
        void Check(Action multiply, Matrix<Complex> product)
        {
            var expected = update switch { Update.Assign => product, Update.Add => Plain(result) + product, _ => Plain(result) - product };
            double around = result.Data.Sum(value => value.Real) - Plain(result).Enumerate().Sum(value => value.Real);
            multiply();
            Plain(result).Enumerate().ShouldMatch(expected.Enumerate(), 1e-13);
            (result.Data.Sum(value => value.Real) - Plain(result).Enumerate().Sum(value => value.Real))
                .Should().BeApproximately(around, 1e-8);
        }

        Check(() => Product.Multiply(left, right, result, workers, update), Plain(left) * Plain(right));
        Check(() => Product.Multiply(realLeft, right, result, workers, update), Plain(realLeft.ToComplex()) * Plain(right));
        Check(() => Product.Multiply(left, realRight, result, workers, update), Plain(left) * Plain(realRight.ToComplex()));
        var real = RealOperand(random, rows, columns);
        Product.Multiply(realLeft, realRight, real, workers);
        Plain(real.ToComplex()).Enumerate().ShouldMatch((Plain(realLeft.ToComplex()) * Plain(realRight.ToComplex())).Enumerate(), 1e-13);
        Product.Multiply(left, right, real, workers);
        Plain(real.ToComplex()).Enumerate().ShouldMatch((Plain(left) * Plain(right)).Real().ToComplex().Enumerate(), 1e-13);

        (right, result) = (Operand(random, depth, 1).Copy(), Window(random, rows, 1));
        Check(() => Product.Multiply(left, right, result, workers, update), Plain(left) * Plain(right));
    });

    [Fact]
    public void ARealFactorSolvesItsSystemWithOrWithoutADeficit() => Checks.ForSeeds(20, random =>
    {
        var (size, workers) = ((int)random.LogBetween(1, 330), new Workers(random.Next(1, 4)));
        var (root, deficit) = (RealOperand(random, size, size), Operand(random, size, random.Next(0, Math.Min(size, 30)) + 1).Copy());
        var real = new MatrixView<double>(size, size);
        Product.Multiply(root, root.Transposed, real, workers);
        Vectors.Normalize(deficit.Data);
        deficit = deficit.ColumnRange(0, random.Next(2) * deficit.Columns);

        var matrix = Plain(real.ToComplex()) + 2 * Matrix<Complex>.Build.DenseIdentity(size);
        matrix -= deficit.Columns == 0 ? 0 * matrix : Plain(deficit).ConjugateTransposeAndMultiply(Plain(deficit));
        var factor = GramMatrix.Of(real, deficit).Factor(2, workers);
        var solution = Window(random, size, random.Next(1, 30));
        var sides = Plain(solution);
        factor.Solve(solution, workers);
        (matrix * Plain(solution)).Enumerate().ShouldMatch(sides.Enumerate(), 1e-10);
    });

    [Fact]
    public void ARealMatrixThatIsNotPositiveHasNoFactor()
    {
        GramMatrix.Of<double>(new([1, 2, 2, 1], 2, 2)).FactorInPlace(0.5, Workers.One).Should().BeNull();
        GramMatrix.Of<double>(new([1, 0, 0, 1], 2, 2), deficit: new([0, new(0, 2)], 2, 1)).FactorInPlace(0.5, Workers.One)
            .Should().BeNull();
    }

    [Fact]
    public void TheRealFormOfABlockDiagonalMatrixIsThatOfThePlainSolve() => Checks.ForSeeds(12, random =>
    {
        MatrixView<Complex>[] blocks =
            [.. Enumerable.Range(0, random.Next(1, 12)).Select(_ => Operand(random, random.Next(1, 40), random.Next(1, 40)))];
        var (size, columns) = (blocks.Sum(block => block.Rows), blocks.Sum(block => block.Columns));
        var sides = blocks.Select(Plain).Aggregate((left, right) => left.DiagonalStack(right));
        var (general, workers) = (Plain(Operand(random, size, size)), new Workers(random.Next(1, 4)));
        var symmetric = (general + general.Transpose()) / (8 * Math.Sqrt(size)) + Matrix<Complex>.Build.DenseIdentity(size);

        var expected = sides.TransposeThisAndMultiply(symmetric.Solve(sides)).Real().ToComplex();
        var form = new MatrixView<double>(columns, columns);
        RealForm.Add(Cholesky.OfSymmetric(Matrices.CopyOf(symmetric), workers).Lower, blocks, form, workers);
        Plain(form.ToComplex()).LowerTriangle().Enumerate().ShouldMatch(expected.LowerTriangle().Enumerate(), 1e-11);
    });

    [Fact]
    public void TheRowSpaceOfAThinProductHasItsRank() => Checks.ForSeeds(10, random =>
    {
        var (rows, columns, rank) = (random.Next(30, 90), random.Next(30, 90), random.Next(0, 20));
        var byRow = new MatrixView<double>(columns, rows);
        var (left, right) = (RealOperand(random, columns, 20), RealOperand(random, 20, rows));
        Product.Multiply(left.ColumnRange(0, rank), right.RowRange(0, rank), byRow, Workers.One);
        var basis = RowSpace.Basis(byRow.Transposed, limit: 1e-9, new(random.Next(1, 4)));
        basis.Columns.Should().Be(rank);
        var kept = Product.Of(basis, Product.Of(basis.Transposed, byRow.ToComplex(), Workers.One), Workers.One);
        kept.Data.Zip(byRow.Data, (found, expected) => (found - expected).Magnitude).Max().Should().BeLessThan(1e-10);
    });

    [Fact]
    public void AProductOverNothingIsZero()
    {
        var result = Window(new Random(1), 3, 4);
        Product.Multiply(new MatrixView<Complex>(3, 0), new MatrixView<Complex>(0, 4), result, Workers.One);
        Plain(result).Enumerate().Should().AllBeEquivalentTo(Complex.Zero);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(37, 5, 2)]
    [InlineData(301, 270, 3)]
    [InlineData(1250, 9, 1)]
    public void TheGramMatrixHasTheRightLowerTriangle(int rows, int columns, int threads)
    {
        var matrix = Operand(new Random(rows), rows, columns);
        Plain(Product.Gram(matrix, new Workers(threads))).LowerTriangle().Enumerate()
            .ShouldMatch(Plain(matrix).ConjugateTransposeAndMultiply(Plain(matrix)).LowerTriangle().Enumerate(), 1e-13);
    }

    [Fact]
    public void TriangularSolvesUndoAProduct() => Checks.ForSeeds(40, random =>
    {
        var (size, columns, triangle) = ((int)random.LogBetween(1, 200), (int)random.LogBetween(1, 200), (Triangle)random.Next(3));
        var matrix = Operand(random, size, size);
        Vectors.Scale(0.5 / Math.Sqrt(size), matrix.Data);
        matrix.AddToDiagonal(3);
        var used = triangle switch
        {
            Triangle.Lower => Plain(matrix).LowerTriangle(),
            Triangle.Upper => Plain(matrix).UpperTriangle(),
            _ => Plain(matrix).StrictlyLowerTriangle() + Matrix<Complex>.Build.DenseIdentity(size),
        };
        var sides = Window(random, size, columns);
        var before = Plain(sides);
        Triangular.Solve(matrix, triangle, sides, new Workers(random.Next(1, 4)));
        (used * Plain(sides)).Enumerate().ShouldMatch(before.Enumerate(), 1e-12);
    });

    [Fact]
    public void FactorisationsSolveTheirSystems() => Checks.ForSeeds(20, random =>
    {
        var (size, workers) = ((int)random.LogBetween(1, 330), new Workers(random.Next(1, 4)));
        var (general, sides) = (Plain(Operand(random, size, size)), Plain(Operand(random, size, random.Next(1, 30))));
        var identity = Matrix<Complex>.Build.DenseIdentity(size);
        var hermitian = general.ConjugateTransposeThisAndMultiply(general) + identity;
        var symmetric = (general + general.Transpose()) / (8 * Math.Sqrt(size)) + identity;
        void Check(Matrix<Complex> matrix, Action<MatrixView<Complex>, Workers> solve)
        {
            var solution = Matrices.CopyOf(sides);
            solve(solution, workers);
            (matrix * Plain(solution)).Enumerate().ShouldMatch(sides.Enumerate(), 1e-10);
        }

        var cholesky = Cholesky.OfHermitian(Matrices.CopyOf(hermitian.LowerTriangle()), workers);
        Check(general, Lu.Of(Matrices.CopyOf(general), workers).Solve);
        Check(hermitian, cholesky.Solve);
        Check(symmetric, Cholesky.OfSymmetric(Matrices.CopyOf(symmetric.LowerTriangle()), workers).Solve);
    });

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(40, 13, 0)]
    [InlineData(20, 50, 0.5)]
    [InlineData(330, 210, 0.1)]
    public void QrGivesTheDampedLeastSquaresSolutionAndItsAdjoint(int rows, int columns, double damping)
    {
        var random = new Random(rows);
        var matrix = Operand(random, rows, columns);
        var normal = Plain(matrix).ConjugateTransposeThisAndMultiply(Plain(matrix))
            + damping * damping * Matrix<Complex>.Build.DenseIdentity(columns);
        var expected = normal.Solve(Plain(matrix).ConjugateTranspose());
        var qr = new DampedQr(matrix, damping, new Workers(2));
        Plain(qr.Solve(Matrices.Identity(rows), Workers.One)).Enumerate().ShouldMatch(expected.Enumerate(), 1e-11);
        Plain(qr.SolveAdjoint(Matrices.Identity(columns), Workers.One).Adjoint).Enumerate().ShouldMatch(expected.Enumerate(), 1e-11);
        qr.Condition(Workers.One).Should().BeLessThan(1e3);
    }

    [Fact]
    public void QrKeepsWhatTheNormalEquationsLose()
    {
        // Läuchli's matrix: AᴴA rounds to a singular matrix of ones.
        var matrix = new MatrixView<Complex>([1, 1e-10, 0, 1, 0, 1e-10], 3, 2);
        var solution = new DampedQr(matrix, 0, Workers.One).Solve(Matrices.FromColumn([3, 1e-10, 2e-10]), Workers.One);
        solution.Data.ShouldMatch([1, 2], 1e-5);
        Cholesky.OfHermitian(Product.Gram(matrix.Adjoint, Workers.One), Workers.One).Should().BeNull();
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(1.0)]
    [InlineData(double.NaN)]
    public void SingularMatricesAreReportedAndNothingHangs(double entry)
    {
        MatrixView<Complex> Constant() => new([.. Enumerable.Repeat((Complex)entry, 60 * 60)], 60, 60);
        Lu.Of(Constant(), Workers.All).Should().BeNull();
        Cholesky.OfHermitian(Constant(), Workers.All).Should().BeNull();
        Cholesky.OfSymmetric(Constant(), Workers.All).Should().BeNull();
        new DampedQr(Constant(), 0, Workers.All).Condition(Workers.All).Should().BeGreaterThan(1e14);
    }

    [Fact]
    public void TheSymmetricFactorisationDeclinesAMatrixThatNeedsPivots() =>
        Cholesky.OfSymmetric(new([1, 1 - 1e-12, 1, 1 - 1e-12, 1, 0, 1, 0, 1], 3, 3), Workers.One).Should().BeNull();

    [Theory]
    [InlineData(1e-250)]
    [InlineData(1)]
    [InlineData(1e250)]
    public void NormalizingSurvivesAnyScale(double scale)
    {
        Complex[] values = [.. Enumerable.Repeat(new Complex(3, 4) * scale, 9)];
        (Vectors.Normalize(values) / scale).Should().BeApproximately(15, 1e-12);
        values.ShouldMatch(Enumerable.Repeat(new Complex(3, 4) / 15, 9), 1e-14);
    }

    internal static Matrix<Complex> Plain(MatrixView<Complex> view) => Matrix<Complex>.Build.Dense(view.Rows, view.Columns, view.ValueAt);

    /// <summary>Part of a larger matrix, stored by rows or by columns.</summary>
    private static MatrixView<Complex> Window(Random random, int rows, int columns)
    {
        var data = random.ComplexValues((rows + 3) * (columns + 2));
        var whole = random.Next(2) == 0
            ? new MatrixView<Complex>(data, rows + 3, columns + 2)
            : new MatrixView<Complex>(data, columns + 2, rows + 3).Transposed;
        return whole.Slice(2, 1, rows, columns);
    }

    private static MatrixView<Complex> Operand(Random random, int rows, int columns) =>
        random.Next(2) == 0 ? Window(random, rows, columns) : Window(random, rows, columns).Conjugated;

    private static MatrixView<double> RealOperand(Random random, int rows, int columns)
    {
        var shape = Window(random, rows, columns);
        return new(Array.ConvertAll(shape.Data, value => value.Real), shape.Offset, rows, columns, shape.RowStep, shape.ColumnStep);
    }
}
