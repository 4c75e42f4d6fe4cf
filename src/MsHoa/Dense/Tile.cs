using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>The micro-kernel: one tile of a real product, held in registers. Every dense operation spends its time here.</summary>
internal static unsafe class Tile<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    public static int Rows => 3 * TLanes.Count;

    public static int Columns => TLanes.TileColumns;

    /// <summary>Registers in a tile.</summary>
    public static int Size => 3 * Columns;

    /// <summary>Multiplies two packed planes and writes the tile column by column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Multiply(TLanes* left, double* right, int depth, TLanes* tile)
    {
        TLanes c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        TLanes c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        TLanes c40 = default, c41 = default, c42 = default, c50 = default, c51 = default, c52 = default;
        TLanes c60 = default, c61 = default, c62 = default, c70 = default, c71 = default, c72 = default;

        // The right operand streams from beyond the second-level cache, so the panel after this one's three planes is fetched meanwhile.
        nint nextPanel = 3 * depth * Columns * sizeof(double);
        for (var end = left + 3 * depth; left < end; left += 3, right += Columns)
        {
            Dense.Prefetch.Ahead(*right, nextPanel);
            TLanes a0 = left[0], a1 = left[1], a2 = left[2];
            Step(a0, a1, a2, right[0], ref c00, ref c01, ref c02);
            Step(a0, a1, a2, right[1], ref c10, ref c11, ref c12);
            Step(a0, a1, a2, right[2], ref c20, ref c21, ref c22);
            Step(a0, a1, a2, right[3], ref c30, ref c31, ref c32);
            if (Columns == 8)
            {
                Step(a0, a1, a2, right[4], ref c40, ref c41, ref c42);
                Step(a0, a1, a2, right[5], ref c50, ref c51, ref c52);
                Step(a0, a1, a2, right[6], ref c60, ref c61, ref c62);
                Step(a0, a1, a2, right[7], ref c70, ref c71, ref c72);
            }
        }

        Store(tile + 0, c00, c01, c02);
        Store(tile + 3, c10, c11, c12);
        Store(tile + 6, c20, c21, c22);
        Store(tile + 9, c30, c31, c32);
        if (Columns == 8)
        {
            Store(tile + 12, c40, c41, c42);
            Store(tile + 15, c50, c51, c52);
            Store(tile + 18, c60, c61, c62);
            Store(tile + 21, c70, c71, c72);
        }
    }

    /// <summary>
    /// Turns the tiles of Re·Re, Im·Im and (Re + Im)·(Re + Im) into the real and the imaginary part of a complex product.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CombineThree(TLanes* tiles)
    {
        for (int index = 0; index < Size; index++)
        {
            TLanes reals = tiles[index], imaginaries = tiles[Size + index];
            tiles[index] = reals - imaginaries;
            tiles[Size + index] = tiles[2 * Size + index] - reals - imaginaries;
        }
    }

    /// <summary>Asks for the part of the result that <see cref="Write"/> will need once the multiplication is over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(T* target, nint columnStep, int columns)
        where T : unmanaged
    {
        for (int column = 0; column < columns; column++, target += columnStep)
        {
            for (int offset = 0; offset <= Rows * sizeof(T); offset += 64)
            {
                Dense.Prefetch.Ahead(*target, offset);
            }
        }
    }

    /// <summary>target = factor · tile, plus the target's own values if <paramref name="add"/>. A complex tile is two real ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Write<T>(TLanes* tile, double factor, bool add, T* target, nint columnStep, int rows, int columns)
        where T : unmanaged
    {
        var factors = TLanes.Broadcast(factor);
        int whole = rows / TLanes.Count;
        for (int column = 0; column < columns; column++, tile += 3, target += columnStep)
        {
            var registers = (TLanes*)target;
            for (int index = 0; index < whole; index++)
            {
                if (typeof(T) == typeof(double))
                {
                    registers[index] = TLanes.MultiplyAdd(factors, tile[index], add ? registers[index] : default);
                }
                else
                {
                    TLanes.Join(tile[index], tile[Size + index], out var first, out var second);
                    registers[2 * index] = TLanes.MultiplyAdd(factors, first, add ? registers[2 * index] : default);
                    registers[2 * index + 1] = TLanes.MultiplyAdd(factors, second, add ? registers[2 * index + 1] : default);
                }
            }

            for (int row = whole * TLanes.Count; row < rows; row++)
            {
                var parts = (double*)(target + row);
                for (int part = 0; part < sizeof(T) / sizeof(double); part++)
                {
                    parts[part] = factor * ((double*)(tile + part * Size))[row] + (add ? parts[part] : 0);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(TLanes a0, TLanes a1, TLanes a2, double factor, ref TLanes c0, ref TLanes c1, ref TLanes c2)
    {
        var factors = TLanes.Broadcast(factor);
        c0 = TLanes.MultiplyAdd(a0, factors, c0);
        c1 = TLanes.MultiplyAdd(a1, factors, c1);
        c2 = TLanes.MultiplyAdd(a2, factors, c2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(TLanes* column, TLanes c0, TLanes c1, TLanes c2)
    {
        column[0] = c0;
        column[1] = c1;
        column[2] = c2;
    }
}
