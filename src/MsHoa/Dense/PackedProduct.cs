using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>
/// One thread's share of a product, blocked for the caches after Goto and van de Geijn. It takes one real product for real
/// operands, two when one is complex, and three, by Gauss's trick, when both are. The real part alone takes one of twice the depth,
/// which runs through the real and then the imaginary plane.
/// </summary>
internal static unsafe class PackedProduct<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    // Three planes of BlockRows × BlockDepth stay in the second-level cache while the right operand streams past them.
    private const int BlockDepth = 256;
    private const int BlockColumns = 1200;

    [ThreadStatic]
    private static AlignedBuffer? scratch;

    private static int BlockRows => TLanes.Count == 8 ? 96 : 48;

    /// <summary>Computes the tiles of the result that hold an entry with column − row ≤ <paramref name="band"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<TLeft, TRight, TResult>(
        MatrixView<TLeft> left, MatrixView<TRight> right, MatrixView<TResult> result,
        Update update,
        int band,
        CancellationToken cancellation)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged
    {
        int leftPlanes = Planes<TLeft, TRight, TResult>(), rightPlanes = Planes<TRight, TLeft, TResult>();
        right = IsRealPart<TLeft, TResult>() ? right.Conjugated : right;
        int depthStep = EvenStep(left.Columns, BlockDepth, 1);
        int columnStep = EvenStep(result.Columns, BlockColumns, Tile<TLanes>.Columns);
        int leftSize = leftPlanes * BlockRows * depthStep, tilesSize = 3 * Tile<TLanes>.Size * TLanes.Count;
        double* tiles = (scratch ??= new()).Reserve(tilesSize + leftSize + rightPlanes * columnStep * depthStep);
        double* packedLeft = tiles + tilesSize, packedRight = packedLeft + leftSize;
        double factor = update == Update.Subtract ? -1 : 1;

        for (int column = 0; column < result.Columns; column += columnStep)
        {
            int columns = Math.Min(columnStep, result.Columns - column);
            for (int inner = 0; inner < left.Columns; inner += depthStep)
            {
                int depth = Math.Min(depthStep, left.Columns - inner);
                bool add = inner > 0 || update != Update.Assign;
                Panels<TLanes>.Pack(right.Slice(inner, column, depth, columns).Transposed, Tile<TLanes>.Columns, rightPlanes, packedRight);
                for (int row = Math.Max(0, column - band); row < result.Rows; row += BlockRows)
                {
                    cancellation.ThrowIfCancellationRequested();
                    int rows = Math.Min(BlockRows, result.Rows - row);
                    Panels<TLanes>.Pack(left.Slice(row, inner, rows, depth), Tile<TLanes>.Rows, leftPlanes, packedLeft);
                    var block = result.Slice(row, column, rows, columns);
                    MultiplyBlock<TLeft, TRight, TResult>(
                        packedLeft, packedRight, depth, (TLanes*)tiles, block, factor, add, band + row - column);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyBlock<TLeft, TRight, TResult>(
        double* left, double* right, int depth, TLanes* tiles, MatrixView<TResult> block, double factor, bool add, int band)
        where TResult : unmanaged
    {
        int leftPlanes = Planes<TLeft, TRight, TResult>(), rightPlanes = Planes<TRight, TLeft, TResult>();
        var (passes, passDepth) = IsRealPart<TLeft, TResult>() ? (1, 2 * depth) : (Math.Max(leftPlanes, rightPlanes), depth);
        nint leftPlane = leftPlanes == 1 ? 0 : Tile<TLanes>.Rows * depth, rightPlane = rightPlanes == 1 ? 0 : Tile<TLanes>.Columns * depth;
        fixed (TResult* origin = &block[0, 0])
        {
            for (int column = 0; column < block.Columns; column += Tile<TLanes>.Columns)
            {
                int columns = Math.Min(Tile<TLanes>.Columns, block.Columns - column);
                for (int row = 0; row < block.Rows; row += Tile<TLanes>.Rows)
                {
                    int rows = Math.Min(Tile<TLanes>.Rows, block.Rows - row);
                    if (column - (row + rows - 1) > band)
                    {
                        continue;
                    }

                    TResult* target = origin + row + (nint)column * block.ColumnStep;
                    double* leftPanel = left + row * leftPlanes * depth, rightPanel = right + column * rightPlanes * depth;
                    Tile<TLanes>.Prefetch(target, block.ColumnStep, columns);
                    for (int pass = 0; pass < passes; pass++)
                    {
                        Tile<TLanes>.Multiply(
                            (TLanes*)(leftPanel + pass * leftPlane),
                            rightPanel + pass * rightPlane,
                            passDepth,
                            tiles + pass * Tile<TLanes>.Size);
                    }

                    if (passes == 3)
                    {
                        Tile<TLanes>.CombineThree(tiles);
                    }

                    Tile<TLanes>.Write(tiles, factor, add, target, block.ColumnStep, rows, columns);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsRealPart<TOperand, TResult>() => typeof(TOperand) == typeof(Complex) && typeof(TResult) == typeof(double);

    /// <summary>The real planes into which an operand is packed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Planes<TOperand, TOther, TResult>() =>
        typeof(TOperand) == typeof(double) ? 1 : typeof(TOther) == typeof(double) || typeof(TResult) == typeof(double) ? 2 : 3;

    /// <summary>The step, a multiple of the grain, that cuts a length into the fewest equal blocks of about the given most.</summary>
    private static int EvenStep(int length, int most, int grain)
    {
        int blocks = (length + most - 1) / most;
        return (length + blocks * grain - 1) / (blocks * grain) * grain;
    }
}
