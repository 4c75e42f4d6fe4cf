using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Rooms;

/// <summary>AmbiX at a point, with no rig in the room.</summary>
internal sealed class Listener(Vector3D position, int order, int sampleRate, double speedOfSound)
    : Receiver(position, SphericalHarmonics.Count(order), PulseSeconds, sampleRate, speedOfSound)
{
    /// <summary>Long enough for the near field, which lies at low frequencies.</summary>
    private const double PulseSeconds = 0.01;

    /// <summary>A near field grows without bound towards 0 Hz. It is rolled off where it would pass this gain.</summary>
    private const double MostNearGain = 4;

    protected override void Hear(
        Image[] images, Vector3D[] directions, double[] hertz, Pressures keep, Workers workers, IProgress<double>? progress)
    {
        var bearings = images.Select(image => image.Position - Middle).Concat(directions);
        double[][] gains = [.. bearings.Select(bearing => Ambisonics.PlaneWaveGains(bearing, order))];
        workers.Each(hertz.Length, bin =>
        {
            Complex[] signals = new Complex[Channels], ofDegrees = new Complex[order + 1];
            for (int wave = 0; wave < gains.Length; wave++)
            {
                if (wave < images.Length)
                {
                    OfDegrees(images[wave], hertz[bin], ofDegrees);
                }
                else
                {
                    Array.Fill(ofDegrees, 1);
                }

                for (int channel = 0; channel < signals.Length; channel++)
                {
                    signals[channel] = gains[wave][channel] * ofDegrees[(int)Math.Sqrt(channel)];
                }

                keep(bin, wave, signals);
            }
        });
    }

    /// <summary>An image's pressure at the listener, times its near field iⁿ h_n(kr) / h_0(kr) for each degree.</summary>
    private void OfDegrees(Image image, double hertz, Span<Complex> values)
    {
        double metres = (image.Position - Middle).Length, size = 2 * Math.PI * hertz / SpeedOfSound * metres;
        var pressure = Complex.FromPolarCoordinates(1 / metres, size) * image.RadiationTo(Middle, hertz);
        SphericalBessel.Hankel(size, values);
        var turn = 1 / values[0];
        for (int degree = 0; degree < values.Length; degree++, turn *= Complex.ImaginaryOne)
        {
            var near = turn * values[degree];
            double rollOff = Math.Pow(1 + Math.Pow(near.Magnitude / MostNearGain, 8), -0.25);
            values[degree] = rollOff > 0 ? pressure * near * rollOff : 0;
        }
    }
}
