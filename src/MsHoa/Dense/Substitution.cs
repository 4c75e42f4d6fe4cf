using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>The leaf of <see cref="Triangular"/>: substitution on a small triangle, one right-hand side in each SIMD lane.</summary>
internal static unsafe class Substitution
{
    public const int MaxSize = Product.Grain;

    public static void Solve<TMatrix, TSides>(MatrixView<TMatrix> matrix, Triangle triangle, MatrixView<TSides> sides)
        where TMatrix : unmanaged
        where TSides : unmanaged
    {
        if (matrix.Rows == 0 || sides.Columns == 0)
        {
            return;
        }

        switch (matrix, sides)
        {
            case (MatrixView<Complex> entries, MatrixView<Complex> values):
                SolveComplex(entries, triangle, values);
                break;
            case (MatrixView<double> entries, MatrixView<Complex> values):
                SolveComplex(entries.ToComplex(), triangle, values);
                break;
            case (MatrixView<double> entries, MatrixView<double> { ColumnStep: 1 } values) when triangle == Triangle.Lower:
                SolveReal(entries, values.Transposed);
                break;
            default:
                throw new UnreachableException($"No substitution takes {matrix} and {sides}.");
        }
    }

    /// <summary>Each row of the sides is a column of <paramref name="byRow"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveReal(MatrixView<double> lower, MatrixView<double> byRow)
    {
        // So many sides stay in the first-level cache while the triangle passes over them.
        const int Band = 128;
        for (int first = 0; first < byRow.Rows; first += Band)
        {
            var band = byRow.RowRange(first, Math.Min(Band, byRow.Rows - first));
            for (int row = 0; row < lower.Rows; row++)
            {
                for (int known = 0; known < row; known++)
                {
                    Vectors.AddScaled(-lower[row, known], band.Column(known), band.Column(row));
                }

                Vectors.Scale(1 / lower[row, row], band.Column(row));
            }
        }
    }

    private static void SolveComplex(MatrixView<Complex> matrix, Triangle triangle, MatrixView<Complex> sides)
    {
        switch (Simd.Width)
        {
            case 8:
                Solve<Lanes512<double>>(matrix, triangle, sides);
                break;
            case 4:
                Solve<Lanes256<double>>(matrix, triangle, sides);
                break;
            default:
                Solve<Lanes128<double>>(matrix, triangle, sides);
                break;
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Solve<TLanes>(MatrixView<Complex> matrix, Triangle triangle, MatrixView<Complex> sides)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // An upper triangle is a lower one read from its last row.
        int size = matrix.Rows;
        var (start, direction) = triangle == Triangle.Upper ? (size - 1, -1) : (0, 1);
        Complex* entries = stackalloc Complex[MaxSize * (MaxSize + 1) / 2];
        Complex* next = entries;
        for (int step = 0, row = start; step < size; step++, row += direction)
        {
            for (int column = start; column != row; column += direction)
            {
                *next++ = matrix.ValueAt(row, column);
            }

            *next++ = triangle == Triangle.LowerWithUnitDiagonal ? 1 : Complex.Reciprocal(matrix.ValueAt(row, row));
        }

        TLanes* values = stackalloc TLanes[2 * MaxSize];
        nint rowStep = direction * sides.RowStep, columnStep = sides.ColumnStep;
        fixed (Complex* origin = &sides.RowRange(0, size)[start, 0])
        {
            for (int column = 0; column < sides.Columns; column += TLanes.Count)
            {
                int lanes = Math.Min(TLanes.Count, sides.Columns - column);
                Complex* corner = origin + column * columnStep;
                for (int row = 0; row < size; row++)
                {
                    Gather(corner + row * rowStep, columnStep, lanes, values + 2 * row);
                }

                Substitute((double*)entries, size, values);
                for (int row = 0; row < size; row++)
                {
                    Scatter(values + 2 * row, corner + row * rowStep, columnStep, lanes);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Substitute<TLanes>(double* entry, int size, TLanes* values)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (var row = values; row < values + 2 * size; row += 2, entry += 2)
        {
            TLanes realReal = default, imaginaryImaginary = default, realImaginary = default, imaginaryReal = default;
            for (var known = values; known < row; known += 2, entry += 2)
            {
                TLanes entryReal = TLanes.Broadcast(entry[0]), entryImaginary = TLanes.Broadcast(entry[1]);
                realReal = TLanes.MultiplyAdd(entryReal, known[0], realReal);
                imaginaryImaginary = TLanes.MultiplyAdd(entryImaginary, known[1], imaginaryImaginary);
                realImaginary = TLanes.MultiplyAdd(entryReal, known[1], realImaginary);
                imaginaryReal = TLanes.MultiplyAdd(entryImaginary, known[0], imaginaryReal);
            }

            TLanes real = row[0] - realReal + imaginaryImaginary, imaginary = row[1] - realImaginary - imaginaryReal;
            TLanes inverseReal = TLanes.Broadcast(entry[0]), inverseImaginary = TLanes.Broadcast(entry[1]);
            row[0] = real * inverseReal - imaginary * inverseImaginary;
            row[1] = real * inverseImaginary + imaginary * inverseReal;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather<TLanes>(Complex* source, nint step, int lanes, TLanes* parts)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (lanes == TLanes.Count)
        {
            TLanes.Gather((double*)source, 2 * step, out parts[0], out parts[1]);
            return;
        }

        parts[0] = parts[1] = default;
        for (int lane = 0; lane < lanes; lane++)
        {
            (((double*)parts)[lane], ((double*)(parts + 1))[lane]) = (source[lane * step].Real, source[lane * step].Imaginary);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter<TLanes>(TLanes* parts, Complex* target, nint step, int lanes)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes.Join(parts[0], parts[1], out parts[0], out parts[1]);
        for (int lane = 0; lane < lanes; lane++)
        {
            target[lane * step] = ((Complex*)parts)[lane];
        }
    }
}
