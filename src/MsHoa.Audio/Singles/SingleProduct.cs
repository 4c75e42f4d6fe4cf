using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;

namespace MsHoa.Audio.Singles;

/// <summary>
/// Products of small real matrices in single precision, for work that is done again many times a second. It runs on the calling
/// thread, packs nothing and never allocates. A complex left operand goes in as twice as many real rows.
/// </summary>
internal static unsafe class SingleProduct
{
    /// <summary>A tile is this many vectors by this many columns: twelve sums, which with their operands fill sixteen registers.</summary>
    private const int TileVectors = 4, TileColumns = 3;

    private static int TileRows => TileVectors * Vector<float>.Count;

    /// <summary>The least number of rows, from this many on, that a left operand and a result may have.</summary>
    public static int Padded(int rows) => (rows + TileRows - 1) / TileRows * TileRows;

    /// <summary>A matrix of zeros that starts on a cache line and never moves, so that no load straddles two lines.</summary>
    public static MatrixView<float> Aligned(int rows, int columns)
    {
        const int LineFloats = 16;
        float[] data = GC.AllocateArray<float>(checked(rows * columns + LineFloats), pinned: true);
        int offset = (int)(-(nint)Unsafe.AsPointer(ref data[0]) / sizeof(float) & (LineFloats - 1));
        return new(data, offset, rows, columns, 1, rows);
    }

    /// <summary>A factor too small to matter becomes zero, since products near underflow are slow on some processors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Flushed(double value) => Math.Abs(value) < 1e-12 ? 0 : (float)value;

    /// <summary>
    /// The left operand and the result are stored by columns, with <see cref="Padded"/> rows. The right one has any steps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(MatrixView<float> left, MatrixView<float> right, MatrixView<float> result, Update update = Update.Assign)
    {
        bool shapesFit = left.Columns == right.Rows && result.Rows == left.Rows && result.Columns == right.Columns;
        if (!shapesFit || left.RowStep != 1 || result.RowStep != 1 || left.Rows % TileRows != 0 || update == Update.Subtract)
        {
            throw new UnreachableException("The operands of a single-precision product do not fit.");
        }

        fixed (float* leftData = left.Data, rightData = right.Data, resultData = result.Data)
        {
            var steps = new Steps(left.Columns, left.ColumnStep, right.RowStep, right.ColumnStep, result.ColumnStep, update == Update.Add);
            for (int row = 0; row < left.Rows; row += TileRows)
            {
                float* source = leftData + left.Offset + row, factors = rightData + right.Offset, target = resultData + result.Offset + row;
                int column = 0;
                for (; column + TileColumns <= right.Columns; column += TileColumns)
                {
                    ThreeColumns(source, factors + column * steps.RightColumn, target + column * steps.ResultColumn, steps);
                }

                for (; column < right.Columns; column++)
                {
                    OneColumn(source, factors + column * steps.RightColumn, target + column * steps.ResultColumn, steps);
                }
            }
        }
    }

    /// <summary>
    /// The product of complex matrices, all three with real and imaginary parts in turn down each column. The right operand may have
    /// padding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyComplex(MatrixView<float> left, MatrixView<float> right, MatrixView<float> result)
    {
        Multiply(left, ImaginaryParts(right, left.Columns), result);
        TimesI(result);
        Multiply(left, RealParts(right, left.Columns), result, Update.Add);
    }

    public static MatrixView<float> RealParts(MatrixView<float> complex, int rows) =>
        complex.RowRange(0, 2 * rows) with { Rows = rows, RowStep = 2 };

    public static MatrixView<float> ImaginaryParts(MatrixView<float> complex, int rows) =>
        complex.RowRange(1, 2 * rows - 1) with { Rows = rows, RowStep = 2 };

    /// <summary>Multiplies a complex matrix with <see cref="Padded"/> rows by i: the parts change places, and one its sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void TimesI(MatrixView<float> complex)
    {
        var signOfReal = new Vector<ulong>(0x8000_0000);
        for (int column = 0; column < complex.Columns; column++)
        {
            foreach (ref var pairs in MemoryMarshal.Cast<float, Vector<ulong>>(complex.Column(column)))
            {
                pairs = ((pairs << 32) | (pairs >>> 32)) ^ signOfReal;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ThreeColumns(float* source, float* factors, float* target, in Steps steps)
    {
        Vector<float> a0 = default, a1 = default, a2 = default, a3 = default;
        Vector<float> b0 = default, b1 = default, b2 = default, b3 = default;
        Vector<float> c0 = default, c1 = default, c2 = default, c3 = default;
        nint sourceStep = steps.LeftColumn, factorStep = steps.RightRow, nextColumn = steps.RightColumn;
        for (int term = steps.Terms; term > 0; term--, source += sourceStep, factors += factorStep)
        {
            Vector<float> a = new(factors[0]), b = new(factors[nextColumn]), c = new(factors[2 * nextColumn]);
            var part = Load(source, 0);
            a0 = Vector.MultiplyAddEstimate(a, part, a0);
            b0 = Vector.MultiplyAddEstimate(b, part, b0);
            c0 = Vector.MultiplyAddEstimate(c, part, c0);
            part = Load(source, 1);
            a1 = Vector.MultiplyAddEstimate(a, part, a1);
            b1 = Vector.MultiplyAddEstimate(b, part, b1);
            c1 = Vector.MultiplyAddEstimate(c, part, c1);
            part = Load(source, 2);
            a2 = Vector.MultiplyAddEstimate(a, part, a2);
            b2 = Vector.MultiplyAddEstimate(b, part, b2);
            c2 = Vector.MultiplyAddEstimate(c, part, c2);
            part = Load(source, 3);
            a3 = Vector.MultiplyAddEstimate(a, part, a3);
            b3 = Vector.MultiplyAddEstimate(b, part, b3);
            c3 = Vector.MultiplyAddEstimate(c, part, c3);
        }

        Store(a0, a1, a2, a3, target, steps.Adds);
        Store(b0, b1, b2, b3, target + steps.ResultColumn, steps.Adds);
        Store(c0, c1, c2, c3, target + 2 * steps.ResultColumn, steps.Adds);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OneColumn(float* source, float* factors, float* target, in Steps steps)
    {
        Vector<float> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        nint sourceStep = steps.LeftColumn, factorStep = steps.RightRow;
        for (int term = steps.Terms; term > 0; term--, source += sourceStep, factors += factorStep)
        {
            Vector<float> factor = new(*factors);
            sum0 = Vector.MultiplyAddEstimate(factor, Load(source, 0), sum0);
            sum1 = Vector.MultiplyAddEstimate(factor, Load(source, 1), sum1);
            sum2 = Vector.MultiplyAddEstimate(factor, Load(source, 2), sum2);
            sum3 = Vector.MultiplyAddEstimate(factor, Load(source, 3), sum3);
        }

        Store(sum0, sum1, sum2, sum3, target, steps.Adds);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Load(float* values, int vector) => Vector.Load(values + vector * Vector<float>.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<float> sum0, Vector<float> sum1, Vector<float> sum2, Vector<float> sum3, float* target, bool adds)
    {
        if (adds)
        {
            sum0 += Load(target, 0);
            sum1 += Load(target, 1);
            sum2 += Load(target, 2);
            sum3 += Load(target, 3);
        }

        sum0.Store(target);
        sum1.Store(target + Vector<float>.Count);
        sum2.Store(target + 2 * Vector<float>.Count);
        sum3.Store(target + 3 * Vector<float>.Count);
    }

    private readonly record struct Steps(int Terms, nint LeftColumn, nint RightRow, nint RightColumn, nint ResultColumn, bool Adds);
}
