using System.Numerics;
using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Streaming;

/// <summary>One complex number of single precision in each lane of a vector, with the real and imaginary parts apart.</summary>
internal readonly record struct Lanes(Vector<float> Real, Vector<float> Imaginary)
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int Count => Vector<float>.Count;

    public Lanes Conjugate
    {
        [MethodImpl(Inline)]
        get => new(Real, -Imaginary);
    }

    public Lanes TimesMinusI
    {
        [MethodImpl(Inline)]
        get => new(Imaginary, -Real);
    }

    public Vector<float> Power
    {
        [MethodImpl(Inline)]
        get => Real * Real + Imaginary * Imaginary;
    }

    [MethodImpl(Inline)]
    public static Lanes operator +(Lanes left, Lanes right) => new(left.Real + right.Real, left.Imaginary + right.Imaginary);

    [MethodImpl(Inline)]
    public static Lanes operator -(Lanes left, Lanes right) => new(left.Real - right.Real, left.Imaginary - right.Imaginary);

    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes value, float factor) => new(value.Real * factor, value.Imaginary * factor);

    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes value, Vector<float> factors) => new(value.Real * factors, value.Imaginary * factors);

    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes left, Lanes right) => new(
        Vector.MultiplyAddEstimate(left.Real, right.Real, -left.Imaginary * right.Imaginary),
        Vector.MultiplyAddEstimate(left.Real, right.Imaginary, left.Imaginary * right.Real));

    /// <summary>Times one complex number.</summary>
    [MethodImpl(Inline)]
    public Lanes Times(float real, float imaginary)
    {
        Vector<float> reals = new(real), imaginaries = new(imaginary);
        return new(
            Vector.MultiplyAddEstimate(-imaginaries, Imaginary, reals * Real),
            Vector.MultiplyAddEstimate(imaginaries, Real, reals * Imaginary));
    }

    /// <summary>This plus filter · signal.</summary>
    [MethodImpl(Inline)]
    public Lanes Plus(Lanes filter, Lanes signal) => new(
        Vector.MultiplyAddEstimate(-filter.Imaginary, signal.Imaginary, Vector.MultiplyAddEstimate(filter.Real, signal.Real, Real)),
        Vector.MultiplyAddEstimate(filter.Imaginary, signal.Real, Vector.MultiplyAddEstimate(filter.Real, signal.Imaginary, Imaginary)));
}
