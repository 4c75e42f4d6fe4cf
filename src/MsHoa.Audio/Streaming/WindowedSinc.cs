using MathNet.Numerics;

namespace MsHoa.Audio.Streaming;

/// <summary>The weights that read a signal between its samples.</summary>
internal static class WindowedSinc
{
    /// <summary>
    /// A kernel for each fraction of a sample from 0 to 1, both included. Its tap number <c>taps / 2 − 1</c> is the sample just before.
    /// </summary>
    /// <param name="taps">The samples that a reading spans.</param>
    /// <param name="phases">The steps from one sample to the next.</param>
    /// <param name="beta">The shape of the Kaiser window.</param>
    /// <param name="cutoff">The part of the band that passes.</param>
    public static float[] Kernels(int taps, int phases, double beta, double cutoff = 1)
    {
        float[] kernels = new float[(phases + 1) * taps];
        double middle = SpecialFunctions.BesselI0(beta);
        for (int index = 0; index < kernels.Length; index++)
        {
            var (phase, tap) = Math.DivRem(index, taps);
            double time = tap - taps / 2 + 1 - (double)phase / phases;
            double window = SpecialFunctions.BesselI0(beta * Math.Sqrt(1 - Math.Pow(2 * time / taps, 2)));
            kernels[index] = (float)(cutoff * Trig.Sinc(cutoff * time) * window / middle);
        }

        return kernels;
    }
}
