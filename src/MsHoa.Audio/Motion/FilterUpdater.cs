using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>Makes the exact filters for one position after another, without allocating. One thread at a time may use it.</summary>
internal sealed class FilterUpdater
{
    private readonly MovableEncoder encoder;
    private readonly BinWeights[] own, nodes;
    private readonly FilterShaper shaper;
    private readonly Pool<Workspace> workspaces;
    private readonly Action<int> follow;
    private Anchor anchor;

    public FilterUpdater(MovableEncoder encoder, int threads)
    {
        var (capsules, options) = (encoder.Plan.Rig.EnabledChannels.Length, encoder.Plan.Options);
        (this.encoder, follow) = (encoder, Follow);
        own = [.. Enumerable.Range(0, encoder.Followers).Select(_ =>
            new BinWeights(new(capsules, options.Channels), new OrderQuality[options.Order + 1]))];
        nodes = new BinWeights[encoder.Bins.Length];
        shaper = new(encoder.Plan, nodes, threads);

        MatrixView<float> Channels() => SingleProduct.Aligned(SingleProduct.Padded(2 * capsules), options.Channels);
        workspaces = new(() => new(new(encoder.SphereWeights, options.Order), Channels(), Channels()));
        workspaces.Stock(threads);
    }

    /// <summary>The filters, which the next call overwrites.</summary>
    public FilterMatrix MoveTo(Anchor newAnchor, Home home, Workers workers)
    {
        anchor = newAnchor;
        home.Nodes.CopyTo(nodes, 0);
        workers.Each(own.Length, follow);
        return shaper.Shape(anchor, workers);
    }

    private void Follow(int turn)
    {
        int rank = own.Length - 1 - turn, node = encoder.Ascending[rank];
        if (encoder.Frequency(node) < anchor.HomeFrom && encoder.Bins[node] is { } bin)
        {
            using var loan = workspaces.Borrow(out var space);
            space.Translator.Translate(bin.SphereWeights, anchor.At(encoder.Frequency(node)), space.Single);
            space.Single.CopyTo(own[rank].Weights);
            bin.Judge(space.Single, space.Scratch, own[rank].Quality);
            nodes[node] = own[rank];
        }
    }

    private sealed record Workspace(SingleTranslator Translator, MatrixView<float> Single, MatrixView<float> Scratch);
}
