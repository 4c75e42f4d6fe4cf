using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Singles;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Checking;

/// <summary>The beams of one kind of lone sphere towards a grid of directions, at each bin of a band. Each has unit length.</summary>
internal sealed class BeamGrid
{
    /// <summary>The top between grid points is fitted to this many of the nearest.</summary>
    private const int Fitted = 9;

    /// <summary>For each bin. Its rows times a whitened tile are the real parts of the beams, and then the imaginary.</summary>
    private readonly MatrixView<float>[] rows;

    public BeamGrid(SearchBand band, int sphere, Workers workers)
    {
        Place[] grid = band.Grid(band.Groups[sphere], band.Bins.Length - 1);
        (Directions, Stride) = (Array.ConvertAll(grid, place => place.Direction), SingleProduct.Padded(grid.Length));
        (rows, Norms) = (new MatrixView<float>[band.Bins.Length], new double[band.Bins.Length]);
        var fronts = band.WavefrontsOf(grid, sphere);
        int parts = 2 * band.Groups[sphere].Rig.EnabledChannels.Length;
        workers.Each(rows.Length, bin =>
        {
            using var steering = new Scratch<float>(band.Responses[sphere][bin].Rows, grid.Length);
            band.Responses[sphere][bin].Steer(fronts, steering.Matrix);
            Norms[bin] = TensorPrimitives.Norm<float>(steering.Matrix.AsSpan()) / Math.Sqrt(grid.Length);
            rows[bin] = Rows(steering.Matrix, parts);
        });
    }

    public Vector3D[] Directions { get; }

    /// <summary>The index of the first imaginary part in a column of beams.</summary>
    public int Stride { get; }

    /// <summary>For each bin, the beam that a source of unit pressure gives.</summary>
    public double[] Norms { get; }

    /// <summary>A column of beams for each column of whitened pressures.</summary>
    public Scratch<float> Beams(int bin, MatrixView<float> tiles)
    {
        var beams = new Scratch<float>(2 * Stride, tiles.Columns);
        SingleProduct.Multiply(rows[bin], tiles.RowRange(0, rows[bin].Columns), beams.Matrix);
        return beams;
    }

    /// <summary>The beam of one tile towards one direction.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public Complex Beam(int bin, ReadOnlySpan<float> tile, int direction)
    {
        float real = 0, imaginary = 0;
        for (int part = 0; part < rows[bin].Columns; part++)
        {
            real += rows[bin][direction, part] * tile[part];
            imaginary += rows[bin][Stride + direction, part] * tile[part];
        }

        return new(real, imaginary);
    }

    /// <summary>The power of each beam in a column.</summary>
    public void Powers(ReadOnlySpan<float> beams, Span<float> powers)
    {
        ReadOnlySpan<float> real = beams[..Directions.Length], imaginary = beams.Slice(Stride, Directions.Length);
        TensorPrimitives.Multiply(real, real, powers);
        TensorPrimitives.MultiplyAdd(imaginary, imaginary, powers, powers);
    }

    /// <summary>The top of a function of the grid's directions near one of them, by a quadratic through its neighbours.</summary>
    public Vector3D Top(int near, Func<int, double> height)
    {
        var frame = Geometry.Orientation.FromUpTo(Directions[near]);
        int[] around =
            [.. Enumerable.Range(0, Directions.Length).OrderByDescending(own => Directions[own].Dot(Directions[near])).Take(Fitted)];
        Vector3D[] points = Array.ConvertAll(around, own => frame.Inverse.Apply(Directions[own]));
        var terms =
            CreateMatrix.DenseOfRowArrays(points.Select(own => new[] { 1, own.X, own.Y, own.X * own.X, own.X * own.Y, own.Y * own.Y }));
        var fit = terms.QR().Solve(CreateVector.Dense(Array.ConvertAll(around, own => height(own))));
        double determinant = 4 * fit[3] * fit[5] - fit[4] * fit[4];
        var step = new Vector3D(fit[4] * fit[2] - 2 * fit[5] * fit[1], fit[4] * fit[1] - 2 * fit[3] * fit[2], 0) / determinant;
        bool isTop = determinant > 0 && fit[3] < 0 && step.Length < (points[^1] - points[0]).Length;
        return isTop ? frame.Apply(step + Vector3D.UnitZ).DirectionOrUp() : Directions[near];
    }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private MatrixView<float> Rows(MatrixView<float> steering, int parts)
    {
        var own = new MatrixView<float>(2 * Stride, parts);
        for (int direction = 0; direction < Directions.Length; direction++)
        {
            var column = steering.Column(direction);
            float scale = 1 / (TensorPrimitives.Norm<float>(column) + 1e-20f);
            for (int part = 0; part < parts; part += 2)
            {
                (own[direction, part], own[direction, part + 1]) = (scale * column[part], scale * column[part + 1]);
                (own[Stride + direction, part], own[Stride + direction, part + 1]) = (-scale * column[part + 1], scale * column[part]);
            }
        }

        return own;
    }
}
