using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>
/// Copies an operand into the order in which <see cref="Tile{TLanes}"/> reads it: panels of a few rows, each split into real
/// planes, each plane running along the inner dimension. The planes of a complex operand are Re, Im and, if there are three, Re + Im.
/// </summary>
internal static unsafe class Panels<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack<T>(MatrixView<T> source, int panelRows, int planes, double* target)
        where T : unmanaged
    {
        nint width = sizeof(T) / sizeof(double), rowStep = source.RowStep * width, columnStep = source.ColumnStep * width;
        int depth = source.Columns;
        nint plane = panelRows * depth;
        double sign = source.IsConjugated ? -1 : 1;
        fixed (T* origin = &source[0, 0])
        {
            for (int row = 0; row < source.Rows; row += panelRows, target += planes * plane)
            {
                double* from = (double*)origin + row * rowStep;
                int rows = Math.Min(panelRows, source.Rows - row);
                if (rows < panelRows)
                {
                    new Span<double>(target, (int)(planes * plane)).Clear();
                }

                if (typeof(T) == typeof(double))
                {
                    PackReal(from, rowStep, columnStep, rows, depth, panelRows, target);
                }
                else
                {
                    PackComplex(from, rowStep, columnStep, rows, depth, panelRows, target, plane, planes == 3, sign);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackReal(double* source, nint rowStep, nint columnStep, int rows, int depth, int panelRows, double* target)
    {
        int whole = rowStep == 1 ? rows - rows % TLanes.Count : 0;
        for (int column = 0; column < depth; column++, source += columnStep, target += panelRows)
        {
            nint row = 0;
            for (; row < whole; row += TLanes.Count)
            {
                *(TLanes*)(target + row) = *(TLanes*)(source + row);
            }

            for (; row < rows; row++)
            {
                target[row] = source[row * rowStep];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackComplex(
        double* source,
        nint rowStep,
        nint columnStep,
        int rows,
        int depth,
        int panelRows,
        double* target,
        nint plane,
        bool withSum,
        double sign)
    {
        var signs = TLanes.Broadcast(sign);
        int whole = rows - rows % TLanes.Count;
        nint half = TLanes.Count / 2 * rowStep;

        // Each column, or each row of a transposed source, is a short run in another page, which the processor does not foresee.
        nint ahead = (rowStep == 2 ? 6 : 24) * columnStep * sizeof(double);
        for (int column = 0; column < depth; column++, source += columnStep, target += panelRows)
        {
            nint row = 0;
            for (; row < whole; row += TLanes.Count)
            {
                double* from = source + row * rowStep;
                nint next = rowStep == 2 ? 0 : column % (TLanes.Count / 2) * rowStep;
                Prefetch.Ahead(from[next], ahead);
                Prefetch.Ahead(from[next + half], ahead);
                var first = rowStep == 2 ? *(TLanes*)from : TLanes.LoadPairs(from, rowStep);
                var second = rowStep == 2 ? *(TLanes*)(from + half) : TLanes.LoadPairs(from + half, rowStep);
                TLanes.Split(first, second, out var real, out var imaginary);
                imaginary *= signs;
                *(TLanes*)(target + row) = real;
                *(TLanes*)(target + plane + row) = imaginary;
                if (withSum)
                {
                    *(TLanes*)(target + 2 * plane + row) = real + imaginary;
                }
            }

            for (; row < rows; row++)
            {
                double real = source[row * rowStep], imaginary = sign * source[row * rowStep + 1];
                target[row] = real;
                target[plane + row] = imaginary;
                if (withSum)
                {
                    target[2 * plane + row] = real + imaginary;
                }
            }
        }
    }
}
