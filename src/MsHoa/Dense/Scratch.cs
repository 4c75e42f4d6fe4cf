using System.Buffers;

namespace MsHoa.Dense;

/// <summary>A matrix of undefined values, borrowed from the shared pool for a short while.</summary>
internal readonly struct Scratch<T>(int rows, int columns) : IDisposable
    where T : unmanaged
{
    public MatrixView<T> Matrix { get; } = new(ArrayPool<T>.Shared.Rent(checked(rows * columns)), rows, columns);

    public void Dispose() => ArrayPool<T>.Shared.Return(Matrix.Data);
}
