namespace MsHoa.Scattering;

/// <summary>The order in which a <see cref="LinkNetwork"/> takes the spheres.</summary>
internal static class JoiningOrder
{
    /// <summary>
    /// From the number of links between each two spheres. The work of a step grows with the links that lead out of the cluster, so the
    /// next sphere is the one that leaves fewest.
    /// </summary>
    public static int[] Of(int[][] links)
    {
        double[] growth = Array.ConvertAll(links, own => (double)own.Sum());
        int[] order = new int[links.Length];
        for (int step = 0; step < order.Length; step++)
        {
            int next = order[step] = Array.IndexOf(growth, growth.Min());
            growth[next] = double.PositiveInfinity;
            for (int other = 0; other < growth.Length; other++)
            {
                growth[other] -= 2 * links[next][other];
            }
        }

        return order;
    }
}
