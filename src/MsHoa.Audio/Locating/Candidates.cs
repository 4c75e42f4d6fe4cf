using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>
/// The places that are worth trying. Each tile proposes one, where the bearings of two groups cross, so no grid bounds the room.
/// </summary>
internal static class Candidates
{
    /// <summary>A bin's best tiles each add a new place, up to this many, so that a quiet or a low source gets some.</summary>
    private const int PerBin = 8;

    /// <summary>Places in one cube of this many metres count as one.</summary>
    private const double Cell = 0.08;

    /// <summary>Metres. Bearings that do not meet within this distance propose a place there.</summary>
    private const double Farthest = 20;

    public static Place[] Of(SearchBand band, Tiles tiles, Workers workers)
    {
        var bearings = band.Groups.Select((_, group) => tiles.Bearings(group, workers)).ToArray();
        (Vector3D Position, double Evidence) Propose(int tile)
        {
            var ranked = bearings.Select(own => own[tile]).OrderByDescending(bearing => bearing.Evidence).ToArray();
            if (ranked.Length == 1)
            {
                return (ranked[0].Place.Position, ranked[0].Evidence);
            }

            // The second and third best take turns, since two may stand in line with the source.
            var partner = ranked[Math.Min(1 + tile % 2, ranked.Length - 1)];
            return (Crossing(ranked[0].Place, partner.Place), partner.Evidence);
        }

        HashSet<(int, int, int)> cells = [];
        static int CellOf(double metres) => (int)Math.Floor(metres / Cell);
        bool IsNew(Vector3D point) => cells.Add((CellOf(point.X), CellOf(point.Y), CellOf(point.Z)));
        return
        [
            .. Enumerable.Range(0, tiles.Frames.Length).Select(Propose).Chunk(tiles.PerBin).Reverse().SelectMany(ofBin => ofBin
                .OrderByDescending(proposal => proposal.Evidence)
                .Where(proposal => IsNew(proposal.Position))
                .Select(proposal => band.PlaceAt(proposal.Position))
                .Where(band.IsClear)
                .Take(PerBin)),
        ];
    }

    /// <summary>The point of one bearing that is nearest to another.</summary>
    private static Vector3D Crossing(Place one, Place other)
    {
        var offset = other.Origin - one.Origin;
        double cosine = one.Direction.Dot(other.Direction);
        double along = (offset.Dot(one.Direction) - cosine * offset.Dot(other.Direction)) / (1 - cosine * cosine);
        return one.Origin + (along is > 0 and < Farthest ? along : Farthest) * one.Direction;
    }
}
