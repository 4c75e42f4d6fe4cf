using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>The waves on the links of a <see cref="Junction"/>, a column for each case.</summary>
internal readonly record struct LinkWaves(MatrixView<Complex> IntoCluster, MatrixView<Complex> IntoSphere);

/// <summary>
/// Joins one more sphere to a cluster, by Redheffer's star product. Each side is a symmetric matrix from the waves that enter its ports
/// to those that leave them. Some ports of the two are linked, and waves bounce to and fro on those; the others stay open.
/// </summary>
internal sealed class Junction
{
    private readonly int[] linked, passing;

    /// <summary>What each side sends on the links, for what reaches it on them.</summary>
    private readonly MatrixView<Complex> clusterEcho, sphereEcho;

    /// <summary>The same for what reaches it on its open ports.</summary>
    private readonly MatrixView<Complex> clusterThrough, sphereThrough;

    /// <summary>I − clusterEcho · sphereEcho, whose inverse sums all the bounces.</summary>
    private readonly Lu bounces;

    /// <param name="cluster">The lower triangle of the cluster's matrix.</param>
    /// <param name="linked">The ports of the cluster that lead to the sphere.</param>
    /// <param name="passing">Its other ports, ascending.</param>
    /// <param name="sphere">The sphere's matrix, with the linked ports first.</param>
    /// <param name="workers">The threads.</param>
    public Junction(MatrixView<Complex> cluster, int[] linked, int[] passing, MatrixView<Complex> sphere, Workers workers)
    {
        (this.linked, this.passing) = (linked, passing);
        (clusterEcho, clusterThrough) = (Symmetric(cluster, linked, linked), Symmetric(cluster, linked, passing));
        (sphereEcho, sphereThrough) = (sphere.Slice(0, 0, Links, Links), sphere.Slice(0, Links, Links, sphere.Rows - Links));

        var loop = Matrices.Identity(Links);
        Product.Multiply(clusterEcho, sphereEcho, loop, workers, Update.Subtract);
        bounces = Lu.Of(loop, workers) ?? throw new ArithmeticException("The scattering system is singular to working precision.");
    }

    private int Links => linked.Length;

    /// <summary>The open ports of the two together: the cluster's, and then the sphere's.</summary>
    private int OpenPorts => passing.Length + sphereThrough.Columns;

    /// <summary>The lower triangle of the matrix of the two together.</summary>
    public MatrixView<Complex> Joined(MatrixView<Complex> cluster, MatrixView<Complex> sphere, Workers workers)
    {
        var (joined, own) = (MatrixView<Complex>.Uninitialized(OpenPorts, OpenPorts), sphereThrough.Columns);
        CopyPassing(cluster, joined);
        joined.Slice(passing.Length, 0, own, passing.Length).Clear();
        sphere.Slice(Links, Links, own, own).CopyTo(joined.Slice(passing.Length, passing.Length, own, own));
        AddExchange(clusterThrough, sphereThrough, joined, workers);
        return joined;
    }

    /// <summary>What leaves the open ports when sources make waves leave all ports of the cluster and of the sphere at once.</summary>
    public MatrixView<Complex> Leaving(MatrixView<Complex> fromCluster, MatrixView<Complex> fromSphere, Workers workers)
    {
        var leaving = MatrixView<Complex>.Uninitialized(OpenPorts, fromSphere.Columns);
        fromCluster.GatherRows(passing, OfCluster(leaving));
        fromSphere.RowRange(Links, sphereThrough.Columns).CopyTo(OfSphere(leaving));
        AddLeaks(Settle(fromCluster.RowsAt(linked), fromSphere.RowRange(0, Links).Copy(), workers), leaving, workers);
        return leaving;
    }

    /// <summary>What enters every port of each side, for the sources of <see cref="Leaving"/> and what enters the open ports.</summary>
    public (MatrixView<Complex> Cluster, MatrixView<Complex> Sphere) Entering(
        MatrixView<Complex> fromCluster, MatrixView<Complex> fromSphere, MatrixView<Complex> fromOutside, Workers workers)
    {
        var (sentByCluster, sentBySphere) = (fromCluster.RowsAt(linked), fromSphere.RowRange(0, Links).Copy());
        Product.Multiply(clusterThrough, OfCluster(fromOutside), sentByCluster, workers, Update.Add);
        Product.Multiply(sphereThrough, OfSphere(fromOutside), sentBySphere, workers, Update.Add);
        var waves = Settle(sentByCluster, sentBySphere, workers);

        var cluster = MatrixView<Complex>.Uninitialized(fromCluster.Rows, fromCluster.Columns);
        waves.IntoCluster.ScatterRows(linked, cluster);
        OfCluster(fromOutside).ScatterRows(passing, cluster);
        var sphere = MatrixView<Complex>.Uninitialized(fromSphere.Rows, fromSphere.Columns);
        waves.IntoSphere.CopyTo(sphere.RowRange(0, Links));
        OfSphere(fromOutside).CopyTo(sphere.RowRange(Links, sphereThrough.Columns));
        return (cluster, sphere);
    }

    /// <summary>
    /// As <see cref="Leaving"/>, for sources that each have a column and lie on one side. What they hear of each other through the links
    /// is added to the lower triangle of <paramref name="heard"/>, those of the cluster first.
    /// </summary>
    public MatrixView<Complex> LeavingApart(
        MatrixView<Complex> fromCluster, MatrixView<Complex> fromSphere, MatrixView<double> heard, Workers workers)
    {
        var leaving = new MatrixView<Complex>(OpenPorts, heard.Columns);
        fromCluster.GatherRows(passing, OfCluster(leaving).ColumnRange(0, fromCluster.Columns));
        fromSphere.RowRange(Links, sphereThrough.Columns).CopyTo(OfSphere(leaving).ColumnRange(fromCluster.Columns, fromSphere.Columns));
        AddLeaks(AddExchange(fromCluster.RowsAt(linked), fromSphere.RowRange(0, Links), heard, workers), leaving, workers);
        return leaving;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static MatrixView<Complex> Symmetric(MatrixView<Complex> lower, int[] rows, int[] columns)
    {
        var part = MatrixView<Complex>.Uninitialized(rows.Length, columns.Length);
        for (int column = 0; column < columns.Length; column++)
        {
            var values = part.Column(column);
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = lower[Math.Max(rows[row], columns[column]), Math.Min(rows[row], columns[column])];
            }
        }

        return part;
    }

    private MatrixView<Complex> OfCluster(MatrixView<Complex> onOpenPorts) => onOpenPorts.RowRange(0, passing.Length);

    private MatrixView<Complex> OfSphere(MatrixView<Complex> onOpenPorts) => onOpenPorts.RowRange(passing.Length, sphereThrough.Columns);

    private void CopyPassing(MatrixView<Complex> cluster, MatrixView<Complex> joined)
    {
        for (int column = 0; column < passing.Length; column++)
        {
            var fromDiagonal = joined.Slice(column, column, passing.Length - column, 1);
            cluster.ColumnRange(passing[column], 1).GatherRows(passing.AsSpan(column), fromDiagonal);
        }
    }

    /// <summary>
    /// The waves on the links after all bounces, which overwrite what each side sends at first. In the first <paramref name="clusterOnly"/>
    /// columns the sphere sends nothing.
    /// </summary>
    private LinkWaves Settle(MatrixView<Complex> sentByCluster, MatrixView<Complex> sentBySphere, Workers workers, int clusterOnly = 0)
    {
        MatrixView<Complex> Others(MatrixView<Complex> sent) => sent.ColumnRange(clusterOnly, sent.Columns - clusterOnly);
        Product.Multiply(clusterEcho, Others(sentBySphere), Others(sentByCluster), workers, Update.Add);
        bounces.Solve(sentByCluster, workers);
        Product.Multiply(sphereEcho, sentByCluster, sentBySphere, workers, Update.Add);
        return new(IntoCluster: sentBySphere, IntoSphere: sentByCluster);
    }

    /// <summary>
    /// For ports or sources that each send on the links from one side, adds what they get back from each other to a lower triangle. By
    /// reciprocity each hears the links as it sends on them.
    /// </summary>
    private LinkWaves AddExchange<T>(MatrixView<Complex> ofCluster, MatrixView<Complex> ofSphere, MatrixView<T> lower, Workers workers)
        where T : unmanaged
    {
        var (first, second) = (ofCluster.Columns, ofSphere.Columns);
        MatrixView<Complex> sentByCluster = new(Links, first + second), sentBySphere = new(Links, first + second);
        ofCluster.CopyTo(sentByCluster.ColumnRange(0, first));
        ofSphere.CopyTo(sentBySphere.ColumnRange(first, second));
        var waves = Settle(sentByCluster, sentBySphere, workers, clusterOnly: first);

        var withinCluster = lower.Slice(0, 0, first, first);
        Product.MultiplyLower(ofCluster.Transposed, waves.IntoCluster.ColumnRange(0, first), withinCluster, workers, Update.Add);
        Product.Multiply(ofSphere.Transposed, waves.IntoSphere, lower.RowRange(first, second), workers, Update.Add);
        return waves;
    }

    /// <summary>Adds what the waves on the links send out of the open ports.</summary>
    private void AddLeaks(LinkWaves waves, MatrixView<Complex> leaving, Workers workers)
    {
        Product.Multiply(clusterThrough.Transposed, waves.IntoCluster, OfCluster(leaving), workers, Update.Add);
        Product.Multiply(sphereThrough.Transposed, waves.IntoSphere, OfSphere(leaving), workers, Update.Add);
    }
}
