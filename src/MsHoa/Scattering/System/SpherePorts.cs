using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// One sphere's block of F, which has a row for each harmonic of a sector and a column for each <see cref="Port"/>. It is never formed.
/// Ports of the same axis and m share a <em>channel</em>: a real column of Ω, which holds that axis's harmonic of every degree. So F is Ω
/// with a factor for each port and degree, and all the work on harmonics is in small real products, one for each degree. It runs on
/// the calling thread.
/// </summary>
internal sealed class SpherePorts
{
    /// <summary>Where the rows of each degree start.</summary>
    private readonly int[] degrees;
    private readonly int[] channelOf;
    private readonly MatrixView<double> channels;

    /// <summary>A row for each port and a column for each degree.</summary>
    private readonly MatrixView<Complex> factors;

    /// <param name="ports">The ports.</param>
    /// <param name="harmonics">The indices of the sector's harmonics on this sphere, ascending.</param>
    /// <param name="order">The sphere's order.</param>
    public SpherePorts(Port[] ports, ReadOnlySpan<int> harmonics, int order)
    {
        degrees = new int[order + 2];
        for (int n = 1; n < degrees.Length; n++)
        {
            int found = harmonics.BinarySearch(n * n);
            degrees[n] = found < 0 ? ~found : found;
        }

        Port[] firsts = [.. ports.DistinctBy(port => (port.Axis, port.M))];
        channelOf = Array.ConvertAll(ports, port => Array.FindIndex(firsts, first => first.Axis == port.Axis && first.M == port.M));
        factors = new(ports.Length, order + 1);
        foreach (var (index, (_, m, byDegree)) in ports.Index())
        {
            new MatrixView<Complex>(byDegree, byDegree.Length, 1).CopyTo(factors.Slice(index, Math.Abs(m), 1, byDegree.Length).Transposed);
        }

        channels = MatrixView<double>.Uninitialized(harmonics.Length, firsts.Length);
        for (int channel = 0; channel < firsts.Length; channel++)
        {
            FillChannel(firsts[channel], harmonics, channels.Column(channel));
        }
    }

    private int Ports => factors.Rows;

    private int Degrees => factors.Columns;

    /// <summary>Fᵀ diag(weights) · waves, for weights by degree. Here and in <see cref="Spread"/>, the work runs along the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MatrixView<Complex> Gather<T>(Complex[] weights, MatrixView<T> waves)
        where T : unmanaged
    {
        var byPort = new MatrixView<Complex>(waves.Columns, Ports);
        using var products = new Scratch<T>(waves.Columns, channels.Columns);
        using var byChannel = new Scratch<Complex>(waves.Columns, channels.Columns);
        for (int n = 0; n < Degrees; n++)
        {
            Product.Multiply(OfDegree(waves, n).Transposed, OfDegree(channels, n), products.Matrix, Workers.One);
            products.Matrix.CopyAsComplex(byChannel.Matrix);
            for (int port = 0; port < Ports; port++)
            {
                AddScaled(weights[n] * factors[port, n], byChannel.Matrix.Column(channelOf[port]), byPort.Column(port));
            }
        }

        return byPort.Transposed.Copy();
    }

    /// <summary>Adds diag(weights) F times the waves on the ports to some waves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(Complex[] weights, MatrixView<Complex> onPorts, MatrixView<Complex> waves)
    {
        var byPort = onPorts.Transposed.Copy();
        using var byChannel = new Scratch<Complex>(onPorts.Columns, channels.Columns);
        for (int n = 0; n < Degrees; n++)
        {
            byChannel.Matrix.AsSpan().Clear();
            for (int port = 0; port < Ports; port++)
            {
                AddScaled(weights[n] * factors[port, n], byPort.Column(port), byChannel.Matrix.Column(channelOf[port]));
            }

            Product.Multiply(OfDegree(channels, n), byChannel.Matrix.Transposed, OfDegree(waves, n), Workers.One, Update.Add);
        }
    }

    /// <summary>
    /// Fᵀ diag(weights) F. In each degree, two channels overlap by an entry of the rotation from one's axis to the other's.
    /// </summary>
    public MatrixView<Complex> Echo(Complex[] weights)
    {
        int count = channels.Columns;
        using var overlaps = new Scratch<double>(count * Degrees, count);
        var (weighted, echo) = (Weighted(weights), new MatrixView<Complex>(Ports, Ports));
        for (int n = 0; n < Degrees; n++)
        {
            var own = OfDegree(channels, n);
            Product.Multiply(own.Transposed, own, overlaps.Matrix.RowRange(n * count, count), Workers.One);
        }

        for (int channel = 0; channel < count; channel++)
        {
            AddEchoes(channel, overlaps.Matrix.ColumnRange(channel, 1).Reshaped(count), weighted, echo);
        }

        echo.MirrorLower(hermitian: false);
        return echo;
    }

    /// <summary>A port has no factor in the degrees under its |m|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(Complex factor, Span<Complex> source, Span<Complex> target)
    {
        if (factor != Complex.Zero)
        {
            Vectors.AddScaled(factor, source, target);
        }
    }

    private MatrixView<T> OfDegree<T>(MatrixView<T> byHarmonic, int n)
        where T : unmanaged => byHarmonic.RowRange(degrees[n], degrees[n + 1] - degrees[n]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillChannel(Port port, ReadOnlySpan<int> harmonics, Span<double> column)
    {
        column[..degrees[Math.Abs(port.M)]].Clear();
        for (int n = Math.Abs(port.M); n < Degrees; n++)
        {
            var turned = port.Axis.FromAxis(n).Column(n + port.M);
            if (degrees[n + 1] - degrees[n] == turned.Length)
            {
                turned.CopyTo(column[degrees[n]..]);
                continue;
            }

            for (int row = degrees[n], end = degrees[n + 1]; row < end; row++)
            {
                column[row] = turned[harmonics[row] - n * n];
            }
        }
    }

    /// <summary>The factors times a weight for each degree.</summary>
    private MatrixView<Complex> Weighted(Complex[] weights)
    {
        var weighted = factors.Copy();
        for (int n = 0; n < Degrees; n++)
        {
            Vectors.Scale(weights[n], weighted.Column(n));
        }

        return weighted;
    }

    /// <summary>Fills the columns of one channel's ports from the diagonal down. Its overlaps have a column for each degree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEchoes(int channel, MatrixView<double> overlaps, MatrixView<Complex> weighted, MatrixView<Complex> echo)
    {
        int first = Array.IndexOf(channelOf, channel);
        int[] own = [.. Enumerable.Range(first, Ports - first).Where(port => channelOf[port] == channel)];
        ReadOnlySpan<int> others = channelOf.AsSpan(first);
        var reached = new Complex[others.Length];
        for (int n = 0; n < Degrees; n++)
        {
            Span<double> overlap = overlaps.Column(n);
            ReadOnlySpan<Complex> scattered = weighted.Column(n).Slice(first, reached.Length);
            for (int other = 0; other < reached.Length; other++)
            {
                reached[other] = scattered[other].Times(overlap[others[other]]);
            }

            foreach (int port in own)
            {
                Vectors.AddScaled(factors[port, n], reached, echo.Column(port)[first..]);
            }
        }
    }
}
