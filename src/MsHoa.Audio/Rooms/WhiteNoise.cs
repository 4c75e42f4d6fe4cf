using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Rooms;

/// <summary>
/// Nearly Gaussian noise: each sample is the sum of four uniform numbers from Steele, Lea and Flood's SplitMix. A take needs tens of
/// millions, for which a seeded <see cref="Random"/> takes longer than all its scattering.
/// </summary>
internal sealed class WhiteNoise(ulong seed)
{
    /// <summary>The mean and the standard deviation of the sum of four numbers of sixteen bits.</summary>
    private const float Mean = 2 * 65_535, Deviation = 37_837.2f;

    private ulong state = seed;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<float> samples, float deviation)
    {
        foreach (ref float sample in samples)
        {
            ulong bits = state += 0x9E37_79B9_7F4A_7C15;
            bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
            bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
            bits ^= bits >> 31;
            int sum = (ushort)bits + (ushort)(bits >> 16) + (ushort)(bits >> 32) + (ushort)(bits >> 48);
            sample += (sum - Mean) * (deviation / Deviation);
        }
    }
}
