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
                    PackComplex(from, rowStep, columnStep, rows, new(target, panelRows, depth, planes == 3), sign);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackReal(double* source, nint rowStep, nint columnStep, int rows, int depth, int panelRows, double* target)
    {
        if (columnStep == 1 && rowStep != 1)
        {
            int done = PackRealRows(source, rowStep, rows, depth, panelRows, target);
            source += done * rowStep;
            target += done;
            rows -= done;
        }

        int whole = rowStep == 1 ? rows - rows % TLanes.Count : 0;
        for (int column = 0; column < depth && rows > 0; column++, source += columnStep, target += panelRows)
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

    /// <summary>
    /// From a source that is stored by rows, whose columns are read in pairs as if they were complex. Returns the rows that it has done.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int PackRealRows(double* source, nint rowStep, int rows, int depth, nint panelRows, double* target)
    {
        int whole = depth < 2 ? 0 : rows - rows % TLanes.Count;
        for (nint row = 0; row < whole; row += TLanes.Count)
        {
            for (nint next = 0; next < depth; next += 2)
            {
                // An odd last column is read with the one before it.
                nint column = Math.Min(next, depth - 2);
                double* first = target + column * panelRows + row;
                TLanes.Gather(source + row * rowStep + column, rowStep, out *(TLanes*)first, out *(TLanes*)(first + panelRows));
            }
        }

        return whole;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackComplex(double* source, nint rowStep, nint columnStep, int rows, Panel panel, double sign)
    {
        int whole = rows - rows % TLanes.Count;
        if (rowStep == 2)
        {
            PackColumns(source, columnStep, whole, panel, sign);
        }
        else
        {
            PackRows(source, rowStep, columnStep, whole, panel, sign);
        }

        for (int row = whole; row < rows; row++)
        {
            double* from = source + row * rowStep, target = panel.First + row;
            for (int column = 0; column < panel.Depth; column++, from += columnStep, target += panel.Rows)
            {
                (target[0], target[panel.Plane]) = (from[0], sign * from[1]);
                if (panel.WithSum)
                {
                    target[2 * panel.Plane] = from[0] + sign * from[1];
                }
            }
        }
    }

    /// <summary>From a source that is stored by columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackColumns(double* source, nint columnStep, int rows, Panel panel, double sign)
    {
        // Each column is a short run in another page, which the processor does not foresee.
        const int ColumnsAhead = 8;
        var signs = TLanes.Broadcast(sign);
        nint ahead = ColumnsAhead * columnStep * sizeof(double), plane = panel.Plane, step = panel.Rows;
        for (double* target = panel.First, end = target + plane; target < end; source += columnStep, target += step)
        {
            for (nint row = 0; row < rows; row += TLanes.Count)
            {
                var from = (TLanes*)(source + 2 * row);
                Prefetch.Ahead(from[1], ahead);
                if (TLanes.Count == 8)
                {
                    Prefetch.Ahead(from[0], ahead);
                }

                TLanes.Split(from[0], from[1], out var real, out var imaginary);
                Store(real, signs * imaginary, target + row, plane, panel.WithSum);
            }
        }
    }

    /// <summary>From any other source, by walking along a register's worth of rows at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackRows(double* source, nint rowStep, nint columnStep, int rows, Panel panel, double sign)
    {
        var signs = TLanes.Broadcast(sign);
        nint plane = panel.Plane, step = panel.Rows, nextRows = TLanes.Count * rowStep * sizeof(double);
        for (nint row = 0; row < rows; row += TLanes.Count)
        {
            double* from = source + row * rowStep;
            nint turn = 0;
            for (double* target = panel.First + row, end = target + plane; target < end; from += columnStep, target += step)
            {
                // A cache line lasts four steps, so the rows that come next take turns at being fetched.
                Prefetch.Ahead(from[(turn++ & (TLanes.Count - 1)) * rowStep], nextRows);
                TLanes.Gather(from, rowStep, out var real, out var imaginary);
                Store(real, signs * imaginary, target, plane, panel.WithSum);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(TLanes real, TLanes imaginary, double* target, nint plane, bool withSum)
    {
        *(TLanes*)target = real;
        *(TLanes*)(target + plane) = imaginary;
        if (withSum)
        {
            *(TLanes*)(target + 2 * plane) = real + imaginary;
        }
    }

    /// <summary>Where one panel of a complex operand goes.</summary>
    private readonly struct Panel(double* first, int rows, int depth, bool withSum)
    {
        public double* First { get; } = first;

        public int Rows { get; } = rows;

        public int Depth { get; } = depth;

        public bool WithSum { get; } = withSum;

        public nint Plane => Rows * Depth;
    }
}
