namespace MsHoa.Geometry;

/// <summary>The centres of the square pixels of a rectangle in space. Pixels run along the rectangle's first axis, row after row.</summary>
public sealed class PlaneGrid
{
    private const int MaxPixels = 1 << 24;

    /// <summary>Creates a grid.</summary>
    /// <param name="columns">Pixels along the first axis.</param>
    /// <param name="rows">Pixels along the second axis; there may be 2²⁴ pixels in all.</param>
    /// <param name="pixelSize">The side of a pixel in metres.</param>
    /// <param name="centre">The middle of the rectangle, in metres.</param>
    /// <param name="orientation">Turns the rectangle about its middle. Without it the axes are x and y.</param>
    /// <exception cref="ArgumentException">An argument is out of range, NaN or infinite.</exception>
    public PlaneGrid(int columns, int rows, double pixelSize, Vector3D centre = default, Orientation orientation = default)
    {
        Columns = Require.InRange(columns, 1, MaxPixels);
        Rows = Require.InRange(rows, 1, MaxPixels / columns);
        (PixelSize, Centre, Orientation) = (Require.Positive(pixelSize), Require.Finite(centre), orientation);
    }

    /// <summary>Pixels along the first axis.</summary>
    public int Columns { get; }

    /// <summary>Pixels along the second axis.</summary>
    public int Rows { get; }

    /// <summary>The side of a pixel in metres.</summary>
    public double PixelSize { get; }

    /// <summary>The middle of the rectangle, in metres.</summary>
    public Vector3D Centre { get; }

    /// <summary>The rotation that takes x and y to the rectangle's axes.</summary>
    public Orientation Orientation { get; }

    /// <summary>The pixel centres in metres; that of (column, row) is at column + row · <see cref="Columns"/>.</summary>
    public Vector3D[] Points() =>
    [
        .. from row in Enumerable.Range(0, Rows)
           from column in Enumerable.Range(0, Columns)
           select Centre + Orientation.Apply(new Vector3D(column - (Columns - 1) / 2.0, row - (Rows - 1) / 2.0, 0) * PixelSize),
    ];
}
