using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Rigs;

/// <summary>Notes where a sphere's recorder gave digital silence while another sphere heard something. It never allocates.</summary>
internal sealed class Dropouts(RecordingRig rig)
{
    /// <summary>Frames are judged this many at a time. No real signal is zero for so long on all capsules.</summary>
    public const int CellFrames = 32;

    /// <summary>A few steps of 16 bits. Beside anything fainter, silence may only be rounding.</summary>
    private const float Audible = 1e-4f;

    /// <summary>A sphere that had faded out must miss so many audible cells. A sound that is on its way to it takes fewer.</summary>
    private const int LeastMissed = 64;

    /// <summary>For each sphere, the audible cells that it must still miss to be lost.</summary>
    private readonly int[] grace = [.. rig.Spheres.Select(_ => LeastMissed)];
    private readonly int[][] channels = [.. rig.Spheres.Select((_, sphere) => rig.EnabledChannelsOf(sphere))];

    /// <summary>For each sphere, whether it was silent in the last cell.</summary>
    public bool[] IsSilent { get; } = new bool[rig.Spheres.Length];

    /// <summary>Takes the next cell of frames of the whole rig.</summary>
    public void Hear(ReadOnlySpan<float> cell)
    {
        for (int sphere = 0; sphere < channels.Length; sphere++)
        {
            IsSilent[sphere] = channels[sphere].Length > 0 && AreZero(cell, channels[sphere]);
            if (!IsSilent[sphere])
            {
                grace[sphere] = Frames.Peak(cell[rig.ChannelsOf(sphere)]) > Audible ? 1 : LeastMissed;
            }
            else if (grace[sphere] > 0 && Frames.Peak(cell) > Audible)
            {
                grace[sphere]--;
            }
        }
    }

    /// <summary>Whether a sphere is in a silence that has missed some sound.</summary>
    public bool IsLost(int sphere) => grace[sphere] == 0;

    private bool AreZero(ReadOnlySpan<float> cell, int[] own)
    {
        for (int frame = 0; frame < cell.Length; frame += rig.Channels)
        {
            foreach (int channel in own)
            {
                if (cell[frame + channel] != 0)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
