using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Checking;

/// <summary>Tries the orders into which a patch bay or an export puts a sphere's channels by mistake.</summary>
internal static class ChannelOrder
{
    /// <summary>Another order fits far better if it leaves no more than this part of the misfit.</summary>
    private const double FarBetter = 0.4;

    /// <summary>The warning that gives a better order for the enabled capsules of a sphere; null if there is none.</summary>
    public static TakeFinding? Better(RecordingRig rig, int sphere, int[] capsules, HeardBand[] bands, Calibration.CapsuleFault[] faults)
    {
        int count = rig.Spheres[sphere].Array.CapsuleCount;
        int[] given = [.. Enumerable.Range(0, count)];

        // A disabled channel was not measured, so whichever capsule would get it keeps its own.
        int[] rows = Array.ConvertAll(given, channel => Array.IndexOf(capsules, channel));
        int[] Measured(int[] order) => [.. capsules.Select((capsule, own) => rows[order[capsule]] is >= 0 and var row ? row : own)];
        double Misfit(int[] order) => Measured(order) is var channels ? bands.Sum(band => band.Model.Misfit(band.Covariance, channels)) : 0;
        int[] best = Mistakes(given, Array.ConvertAll(faults, fault => fault.Capsule)).Prepend(given).MinBy(Misfit)!;
        if (bands.Length == 0 || Misfit(best) >= FarBetter * Misfit(given))
        {
            return null;
        }

        int first = rig.Offsets[sphere];
        int[] all = [.. Enumerable.Range(0, rig.Channels).Select(channel =>
            rig.SphereOf(channel) == sphere ? first + best[channel - first] : channel)];
        return TakeFinding.Warning(
            TakeFault.ChannelOrder,
            sphere,
            $"The channels of sphere {sphere + 1} are out of order: they fit its capsules far better as {Listed(best)}.",
            $"Correct the files, or give that channel order (--channels {Listed(all)}).");
    }

    /// <summary>
    /// For each capsule, its channel: shifted round, reversed, with neighbours swapped, sorted by name, or with a suspect swapped.
    /// </summary>
    private static IEnumerable<int[]> Mistakes(int[] given, int[] suspects)
    {
        int count = given.Length;
        int[] byName = [.. given.OrderBy(capsule => $"{capsule + 1}", StringComparer.Ordinal)];
        var shifts = given.Skip(1).Select(shift => Array.ConvertAll(given, capsule => (capsule + shift) % count));
        var swaps =
            from one in suspects
            from other in given
            select Array.ConvertAll(given, capsule => capsule == one ? other : capsule == other ? one : capsule);
        return
        [
            .. shifts,
            Array.ConvertAll(given, capsule => count - 1 - capsule),
            Array.ConvertAll(given, capsule => Math.Min(capsule ^ 1, count - 1)),
            Array.ConvertAll(given, capsule => Array.IndexOf(byName, capsule)),
            .. swaps,
        ];
    }

    /// <summary>Counted from 1, with runs as ranges.</summary>
    private static string Listed(int[] channels)
    {
        int[] starts = [.. Enumerable.Range(0, channels.Length).Where(index => index == 0 || channels[index] != channels[index - 1] + 1)];
        return string.Join(',', starts.Zip(starts.Skip(1).Append(channels.Length), (start, end) =>
            end - start > 1 ? $"{channels[start] + 1}-{channels[end - 1] + 1}" : $"{channels[start] + 1}"));
    }
}
