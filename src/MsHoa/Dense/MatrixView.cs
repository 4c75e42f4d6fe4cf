using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>A rectangle of an array. New matrices are stored by columns; slicing and transposing copy nothing.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>. It may hold floats too, which no product here takes.</typeparam>
internal readonly record struct MatrixView<T>(T[] Data, int Offset, int Rows, int Columns, int RowStep, int ColumnStep)
    where T : unmanaged
{
    public MatrixView(T[] data, int rows, int columns)
        : this(data, 0, rows, columns, 1, rows)
    {
    }

    public MatrixView(int rows, int columns)
        : this(LargeArrays.Zeroed<T>(checked(rows * columns)), rows, columns)
    {
    }

    /// <summary>Whether kernels read this operand as its conjugate. The indexer and spans always show the stored values.</summary>
    public bool IsConjugated { get; private init; }

    public MatrixView<T> Transposed => this with { Rows = Columns, Columns = Rows, RowStep = ColumnStep, ColumnStep = RowStep };

    public MatrixView<T> Conjugated => this with { IsConjugated = !IsConjugated };

    public MatrixView<T> Adjoint => Transposed.Conjugated;

    public ref T this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Data[Offset + row * RowStep + column * ColumnStep];
    }

    /// <summary>A matrix that the caller fills before reading it, which saves clearing it.</summary>
    public static MatrixView<T> Uninitialized(int rows, int columns) =>
        new(LargeArrays.Uninitialized<T>(checked(rows * columns)), rows, columns);

    /// <summary>The kernels use pointers, so this is the bounds check on which they rely.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MatrixView<T> Slice(int row, int column, int rows, int columns)
    {
        if ((row | column | rows | columns) < 0 || row + rows > Rows || column + columns > Columns)
        {
            throw OutOfBounds(row, column, rows, columns);
        }

        int offset = rows == 0 || columns == 0 ? 0 : Offset + row * RowStep + column * ColumnStep;
        return this with { Offset = offset, Rows = rows, Columns = columns };
    }

    public MatrixView<T> RowRange(int first, int count) => Slice(first, 0, count, Columns);

    public MatrixView<T> ColumnRange(int first, int count) => Slice(0, first, Rows, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Column(int column)
    {
        Debug.Assert(RowStep == 1 || Rows <= 1, "Only a matrix that is stored by columns has column spans.");
        return Rows == 0 ? [] : Data.AsSpan(Offset + column * ColumnStep, Rows);
    }

    /// <summary>All the entries of a matrix whose columns follow each other with no gap.</summary>
    public Span<T> AsSpan()
    {
        Debug.Assert(RowStep == 1 && (ColumnStep == Rows || Columns <= 1), "Only a matrix with no gaps is one span.");
        return Data.AsSpan(Offset, Rows * Columns);
    }

    /// <summary>The same storage with columns of another length.</summary>
    public MatrixView<T> Reshaped(int rows) => new(Data, Offset, rows, AsSpan().Length / rows, 1, rows);

    public void Clear()
    {
        var stored = RowStep == 1 ? this : Transposed;
        for (int column = 0; column < stored.Columns; column++)
        {
            stored.Column(column).Clear();
        }
    }

    /// <summary>A new matrix, stored by columns, with the values that kernels read from this one.</summary>
    public MatrixView<T> Copy()
    {
        var copy = Uninitialized(Rows, Columns);
        CopyTo(copy);
        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(MatrixView<T> target)
    {
        if (RowStep == 1 && target.RowStep == 1 && !IsConjugated)
        {
            for (int column = 0; column < Columns; column++)
            {
                Column(column).CopyTo(target.Column(column));
            }

            return;
        }

        // Bands of rows keep both sides of a transposition in cache.
        const int Band = 16;
        for (int first = 0; first < Rows; first += Band)
        {
            for (int column = 0; column < Columns; column++)
            {
                for (int row = first; row < Math.Min(first + Band, Rows); row++)
                {
                    target[row, column] = ValueAt(row, column);
                }
            }
        }
    }

    /// <summary>The entry as kernels read it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T ValueAt(int row, int column) =>
        typeof(T) == typeof(Complex) && IsConjugated ? (T)(object)Complex.Conjugate((Complex)(object)this[row, column]) : this[row, column];

    /// <summary>The same, whether it is stored as a double or as a complex number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex ComplexAt(int row, int column) =>
        typeof(T) == typeof(double) ? (double)(object)this[row, column] : (Complex)(object)ValueAt(row, column);

    private UnreachableException OutOfBounds(int row, int column, int rows, int columns) =>
        new($"A {rows} × {columns} slice at ({row}, {column}) leaves a {Rows} × {Columns} matrix.");
}
