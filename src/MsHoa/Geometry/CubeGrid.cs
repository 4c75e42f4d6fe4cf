using System.Runtime.CompilerServices;

namespace MsHoa.Geometry;

/// <summary>
/// Directions through the cells of a cube's faces. The cell of any direction is found with no search and no trigonometry.
/// </summary>
internal sealed class CubeGrid
{
    private readonly int side;

    /// <summary>With this many cells along an edge. Neighbours are up to 2 / side radians apart.</summary>
    public CubeGrid(int side)
    {
        this.side = side;
        Directions = [.. Enumerable.Range(0, 6 * side * side).Select(DirectionOf)];
    }

    public Vector3D[] Directions { get; }

    /// <summary>The cell that a vector of any length but zero points to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellOf(Vector3D direction)
    {
        var (x, y, z) = direction;
        if (Math.Abs(x) >= Math.Abs(y) && Math.Abs(x) >= Math.Abs(z))
        {
            return Cell(axis: 0, x, y, z);
        }

        return Math.Abs(y) >= Math.Abs(z) ? Cell(axis: 1, y, z, x) : Cell(axis: 2, z, x, y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Cell(int axis, double along, double across, double up)
    {
        double half = 0.5 * side, perUnit = half / Math.Abs(along);
        int face = 2 * axis + (along < 0 ? 1 : 0);
        int column = Math.Min(side - 1, (int)(half + perUnit * across)), row = Math.Min(side - 1, (int)(half + perUnit * up));
        return (face * side + row) * side + column;
    }

    private Vector3D DirectionOf(int cell)
    {
        var (face, within) = Math.DivRem(cell, side * side);
        var (row, column) = Math.DivRem(within, side);
        double along = face % 2 == 0 ? 1 : -1, across = (2 * column + 1.0) / side - 1, up = (2 * row + 1.0) / side - 1;
        Vector3D point = (face / 2) switch
        {
            0 => new(along, across, up),
            1 => new(up, along, across),
            _ => new(across, up, along),
        };
        return point / point.Length;
    }
}
