using System.Buffers;
using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// Restarted GMRES (Saad and Schultz) for a few right-hand sides in step: each has its own Krylov space, and one application of the
/// operator, which overwrites its argument, serves them all.
/// </summary>
internal sealed class Gmres(Action<MatrixView<Complex>> apply, double tolerance, int maxIterations)
{
    /// <summary>The most basis vectors that are kept for each right-hand side.</summary>
    public const int Restart = 150;

    /// <summary>Overwrites the columns with their solutions if all reach the tolerance, and otherwise leaves them as they were.</summary>
    public (int Iterations, double Residual) Solve(MatrixView<Complex> columns)
    {
        var wanted = columns.Copy();
        double[] norms = wanted.NormalizeColumns();
        var (solution, residuals) = (new MatrixView<Complex>(columns.Rows, columns.Columns), wanted.Copy());
        for (int iterations = 0; ;)
        {
            var (taken, residual) = Cycle(residuals, solution, Math.Min(Restart, maxIterations - iterations));
            iterations += taken;
            if (residual <= tolerance)
            {
                for (int column = 0; column < columns.Columns; column++)
                {
                    Vectors.Scale(norms[column], solution.Column(column));
                }

                solution.CopyTo(columns);
            }

            if (!(residual > tolerance) || iterations == maxIterations)
            {
                return (iterations, residual);
            }

            solution.CopyTo(residuals);
            apply(residuals);
            Vectors.Scale(-1, residuals.Data);
            Vectors.AddScaled(1, wanted.Data, residuals.Data);
        }
    }

    private (int Iterations, double Residual) Cycle(MatrixView<Complex> residuals, MatrixView<Complex> solution, int most)
    {
        List<MatrixView<Complex>> basis = [residuals];
        Arnoldi[] columns = [.. Enumerable.Range(0, residuals.Columns).Select(column => new Arnoldi(basis, column))];
        while (basis.Count <= most && columns.Any(column => column.Residual > tolerance))
        {
            var next = new MatrixView<Complex>(ArrayPool<Complex>.Shared.Rent(residuals.Data.Length), residuals.Rows, residuals.Columns);
            basis[^1].CopyTo(next);
            apply(next);
            basis.Add(next);
            foreach (var column in columns)
            {
                column.Extend(finished: column.Residual <= tolerance);
            }
        }

        for (int column = 0; column < columns.Length; column++)
        {
            columns[column].AddSolution(solution.Column(column));
        }

        basis.Skip(1).ToList().ForEach(vectors => ArrayPool<Complex>.Shared.Return(vectors.Data));
        return (basis.Count - 1, columns.Select(column => column.Residual).Aggregate(Math.Max));
    }

    /// <summary>One column's Hessenberg matrix, kept triangular by Givens rotations.</summary>
    private sealed class Arnoldi(List<MatrixView<Complex>> basis, int column)
    {
        private readonly List<Complex[]> triangle = [];
        private readonly List<(Complex Cosine, double Sine)> rotations = [];
        private readonly List<Complex> projected = [Vectors.Normalize(basis[0].Column(column))];

        public double Residual => projected[^1].Magnitude;

        /// <summary>Takes in the newest basis vector, by modified Gram–Schmidt.</summary>
        public void Extend(bool finished)
        {
            var vector = basis[^1].Column(column);
            if (finished)
            {
                vector.Clear();
                return;
            }

            var entries = new Complex[basis.Count - 1];
            for (int row = 0; row < entries.Length; row++)
            {
                entries[row] = Vectors.Dot(basis[row].Column(column), vector);
                Vectors.AddScaled(-entries[row], basis[row].Column(column), vector);
            }

            for (int row = 0; row < rotations.Count; row++)
            {
                var (cosine, sine) = rotations[row];
                (entries[row], entries[row + 1]) =
                    (Complex.Conjugate(cosine) * entries[row] + sine * entries[row + 1], cosine * entries[row + 1] - sine * entries[row]);
            }

            double below = Vectors.Normalize(vector), length = double.Hypot(entries[^1].Magnitude, below);
            rotations.Add((entries[^1] / length, below / length));
            entries[^1] = length;
            triangle.Add(entries);
            projected.Add(-rotations[^1].Sine * projected[^1]);
            projected[^2] *= Complex.Conjugate(rotations[^1].Cosine);
        }

        public void AddSolution(Span<Complex> solution)
        {
            Complex[] weights = [.. projected];
            for (int index = triangle.Count - 1; index >= 0; index--)
            {
                var weight = weights[index] / triangle[index][index];
                Vectors.AddScaled(-weight, triangle[index].AsSpan(0, index), weights);
                Vectors.AddScaled(weight, basis[index].Column(column), solution);
            }
        }
    }
}
