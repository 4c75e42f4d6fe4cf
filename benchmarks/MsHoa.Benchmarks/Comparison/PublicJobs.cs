using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>Jobs with default options that use only the public API of the first release, and so run on any <see cref="Peer"/>.</summary>
internal static class PublicJobs
{
    public static object PlaneWaveOn256() => new ScatteringModel(Workloads.Jittered(256), Workloads.K).CapsulePressures(Workloads.Wave);

    public static object EncoderFor64() => new AmbisonicEncoder(new(Workloads.JitteredSquare(side: 8), Workloads.K));
}
