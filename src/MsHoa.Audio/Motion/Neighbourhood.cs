using MsHoa.Audio.Singles;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>
/// What the key points around one home share at the nodes that follow them. It holds the spheres' weights gathered into one expansion
/// about the home, so that a near anchor costs one short translation however many spheres there are.
/// </summary>
internal sealed class Neighbourhood
{
    /// <summary>
    /// The part of the weights that may be left out at 0 Hz, and at the top of the band. Mixing key points errs by more, and its error
    /// too grows quickly with the frequency.
    /// </summary>
    private const double LeastNegligible = 2e-4, MostNegligible = 3e-2;

    /// <summary>Anchors are mostly within this part of the radius of a home's sphere or group, and this many radians more.</summary>
    private const double UsualRadii = 0.7, UsualPhase = 3;

    /// <summary>Past this order one expansion is no cheaper than those of the spheres.</summary>
    private const int MostOrder = 30;

    private readonly Node[] nodes;

    public Neighbourhood(MovableEncoder encoder, Home home, Workers workers)
    {
        var (rig, order) = (encoder.Plan.Rig, encoder.Plan.Options.Order);
        double radius = Math.Max(home.GroupRadius, rig.Spheres.MinBy(sphere => (sphere.Position - home.Position).Length)!.Array.Radius);
        (Home, nodes) = (home, new Node[encoder.Followers]);
        var translators = new Pool<SingleTranslator>(() => new(encoder.SphereWeights, MostOrder));
        workers.Each(nodes.Length, rank =>
        {
            int node = encoder.Ascending[rank];
            double height = Math.Min(1, encoder.Frequency(node) / encoder.Hearing.HomeFrom);
            double negligible = double.Lerp(LeastNegligible, MostNegligible, height * height * height);
            var spheres = encoder.Bins[node]!.SphereWeights.Truncated(negligible);
            double reach = UsualRadii * radius + UsualPhase / spheres.Wavenumber;
            int needed = order + SingleTranslator.DegreesCrossed(spheres.Wavenumber * reach, negligible);
            using var loan = translators.Borrow(out var translator);
            bool pays = rig.Spheres.Length > 1 && needed <= MostOrder;
            nodes[rank] = new(spheres, pays ? translator.Gather(spheres, home.Position, needed) : null, reach, negligible);
        });
        Weights = new NodeWeights(encoder).Rest(home);
    }

    public Home Home { get; }

    /// <summary>The home's own weights, as <see cref="NodeWeights.Rest"/> has them.</summary>
    public MatrixView<float> Weights { get; }

    /// <summary>Translators for <see cref="Translate"/>: from the spheres, and from a home.</summary>
    public static Translators NewTranslators(MovableEncoder encoder)
    {
        var fromSpheres = new SingleTranslator(encoder.SphereWeights, encoder.Plan.Options.Order);
        return new(fromSpheres, new(fromSpheres.Rows, [MostOrder], encoder.Plan.Options.Order));
    }

    /// <summary>Fills in the weights at a point, for the node of this rank from the lowest.</summary>
    public void Translate(int rank, Vector3D point, Translators translators, MatrixView<float> weights)
    {
        var (spheres, gathered, reach, negligible) = nodes[rank];
        if (gathered is not null && (point - Home.Position).Length <= reach)
        {
            translators.FromHome.Translate(gathered, point, weights, negligible);
        }
        else
        {
            translators.FromSpheres.Translate(spheres, point, weights, negligible);
        }
    }

    public sealed record Translators(SingleTranslator FromSpheres, SingleTranslator FromHome);

    /// <summary>The weights about each sphere, and about the home as far as some metres, each without a negligible part.</summary>
    private sealed record Node(SingleExpansions Spheres, SingleExpansions? Gathered, double Reach, double Negligible);
}
