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

    /// <summary>A rough step that leaves more than this part of the residual is not worth another.</summary>
    private const double Stalled = 0.3;

    /// <summary>Overwrites columns of unit norm with rough solutions, aiming at a residual, and returns the iterations it took.</summary>
    public delegate int RoughSolver(MatrixView<Complex> columns, double goal, int maxIterations);

    /// <summary>
    /// Overwrites the columns with their solutions if all reach the tolerance, and otherwise leaves them as they were. Each step solves for
    /// the residual of the last: by one cycle, or by a <paramref name="rough"/> solver, which makes this iterative refinement.
    /// </summary>
    public (int Iterations, double Residual) Solve(MatrixView<Complex> columns, RoughSolver? rough = null)
    {
        var (solution, residuals) = (new MatrixView<Complex>(columns.Rows, columns.Columns), columns.Copy());
        double[] wanted = residuals.NormalizeColumns(), left = wanted;
        var (iterations, residual, isFalling) = (0, 1.0, true);
        while (residual > tolerance && isFalling && iterations < maxIterations)
        {
            var (before, goal, most) = (residual, tolerance / residual, maxIterations - iterations);
            var (taken, provenGain) = rough is null ? Cycle(residuals, goal, Math.Min(Restart, most)) : (rough(residuals, goal, most), 1);
            for (int column = 0; column < columns.Columns; column++)
            {
                Vectors.AddScaled(left[column], residuals.Column(column), solution.Column(column));
            }

            (iterations, residual) = (iterations + taken, residual * provenGain);
            if (residual > tolerance)
            {
                residuals = Residuals(columns, solution);
                left = residuals.NormalizeColumns();
                residual = left.Zip(wanted, (part, whole) => part == 0 ? 0 : part / whole).Aggregate(Math.Max);
                isFalling = rough is null || residual < Stalled * before;
            }
        }

        if (residual <= tolerance)
        {
            solution.CopyTo(columns);
        }

        return (iterations, residual);
    }

    private MatrixView<Complex> Residuals(MatrixView<Complex> sides, MatrixView<Complex> solution)
    {
        var (residuals, reached) = (sides.Copy(), solution.Copy());
        apply(reached);
        Vectors.AddScaled(-1, reached.AsSpan(), residuals.AsSpan());
        return residuals;
    }

    /// <summary>Overwrites columns of unit norm with the best solutions in their Krylov spaces.</summary>
    private (int Iterations, double Residual) Cycle(MatrixView<Complex> residuals, double goal, int most)
    {
        List<MatrixView<Complex>> basis = [residuals.Copy()];
        Arnoldi[] columns = [.. Enumerable.Range(0, residuals.Columns).Select(column => new Arnoldi(basis, column))];
        while (basis.Count <= most && columns.Any(column => column.Residual > goal))
        {
            var next = new MatrixView<Complex>(ArrayPool<Complex>.Shared.Rent(residuals.Data.Length), residuals.Rows, residuals.Columns);
            basis[^1].CopyTo(next);
            apply(next);
            basis.Add(next);
            foreach (var column in columns)
            {
                column.Extend(finished: column.Residual <= goal);
            }
        }

        residuals.Clear();
        for (int column = 0; column < columns.Length; column++)
        {
            columns[column].AddSolution(residuals.Column(column));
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
