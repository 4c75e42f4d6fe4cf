using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Translation;

/// <summary>
/// Translates one expansion in each SIMD lane, each by its own offset, in O(N³). It stores no table: rotations go through the one
/// <see cref="AxisSwap"/>, and the coaxial entries are used as the recurrence makes them. One instance serves one thread.
/// </summary>
/// <remarks>
/// The recurrence runs at the precision of the lanes. What it loses lies in the corner where both degrees are high, which a
/// sphere's response weights down.
/// </remarks>
internal sealed class LaneShift<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    // Slots of the parameters that differ from lane to lane, ahead of the seeds.
    private const int AzimuthSlot = 0, TiltSlot = 1, RatiosSlot = 2, ScaleSlot = 3, SeedSlot = 4;

    private readonly AlignedBuffer angleBuffer = new(), degreeBuffer = new(), columnBuffer = new();
    private readonly AlignedBuffer inputBuffer = new(), outputBuffer = new();

    /// <summary>The length of the parameters of a translation between two orders.</summary>
    public static int ParameterCount(int fromOrder, int toOrder) => SeedSlot + fromOrder + toOrder + 1;

    /// <summary>
    /// Writes an offset into some lanes of the parameters; lanes of zeros are switched off. Degree n of the input is taken to carry a
    /// factor inputScale⁻ⁿ, and degree l of the output is given a factor outputScale^l, so that neither side leaves the range of the lanes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Aim(
        Span<ComplexLanes<TLanes>> parameters, int firstLane, int lanes, in ShiftSeeds shift, double inputScale, double outputScale)
    {
        var seeds = parameters[SeedSlot..];
        var values = shift.Seeds.AsSpan(0, seeds.Length);
        for (int lane = firstLane; lane < firstLane + lanes; lane++)
        {
            parameters[AzimuthSlot][lane] = shift.Azimuth;
            parameters[TiltSlot][lane] = shift.Tilt;
            parameters[RatiosSlot][lane] = new(inputScale / shift.Scale, -outputScale / shift.Scale);
            parameters[ScaleSlot][lane] = shift.Scale * shift.Scale;
            for (int l = 0; l < seeds.Length; l++)
            {
                seeds[l][lane] = values[l];
            }
        }
    }

    /// <summary>Adds the translated <paramref name="input"/> to <paramref name="output"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(
        ReadOnlySpan<ComplexLanes<TLanes>> parameters,
        ReadOnlySpan<ComplexLanes<TLanes>> input,
        int fromOrder,
        Span<ComplexLanes<TLanes>> output,
        int toOrder)
    {
        int larger = Math.Max(fromOrder, toOrder), smaller = Math.Min(fromOrder, toOrder), stride = larger + 1;
        var angles = angleBuffer.Take<ComplexLanes<TLanes>>(2 * stride);
        Span<ComplexLanes<TLanes>> azimuths = angles[..stride], tilts = angles[stride..];
        Multiples(parameters[AzimuthSlot], azimuths);
        Multiples(parameters[TiltSlot], tilts);

        // Aligned coefficients are kept by m, then degree, with the cosine and the sine harmonic side by side.
        var aligned = inputBuffer.Take<HarmonicPair>((smaller + 1) * stride);
        var moved = outputBuffer.Take<HarmonicPair>((smaller + 1) * stride);
        var scratch = degreeBuffer.Take<ComplexLanes<TLanes>>(4 * stride);
        Span<ComplexLanes<TLanes>> one = scratch[..(2 * stride)], other = scratch[(2 * stride)..];
        TLanes plus = TLanes.Broadcast(1), minus = TLanes.Broadcast(-1), weight = plus;
        for (int n = 0; n <= larger; n++, weight *= parameters[RatiosSlot].Real)
        {
            if (n <= fromOrder)
            {
                TurnAboutZ(input.Slice(n * n, 2 * n + 1), azimuths, plus, one);
                TurnAboutX(n, tilts, minus, one, other);
            }

            for (int m = 0; m <= Math.Min(n, smaller); m++)
            {
                ref var pair = ref aligned[m * stride + n];
                pair.Cosine = n > fromOrder ? default : weight * one[n + m];
                pair.Sine = n > fromOrder ? default : weight * one[n - m];
                moved[m * stride + n] = default;
            }
        }

        MoveAlongZ(parameters.Slice(SeedSlot, larger + smaller + 1), parameters[ScaleSlot].Real, aligned, moved, stride);

        weight = plus;
        for (int l = 0; l <= toOrder; l++, weight *= parameters[RatiosSlot].Imaginary)
        {
            for (int m = 0; m <= l; m++)
            {
                one[l - m] = m > smaller ? default : weight * moved[m * stride + l].Sine;
                one[l + m] = m > smaller ? default : weight * moved[m * stride + l].Cosine;
            }

            TurnAboutX(l, tilts, plus, one, other);
            TurnAboutZ(one[..(2 * l + 1)], azimuths, minus, one);
            var target = output.Slice(l * l, 2 * l + 1);
            for (int index = 0; index < target.Length; index++)
            {
                target[index] = ComplexLanes<TLanes>.MultiplyAdd(plus, one[index], target[index]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiples(ComplexLanes<TLanes> step, Span<ComplexLanes<TLanes>> powers)
    {
        TLanes cosine = TLanes.Broadcast(1), sine = default;
        for (int m = 0; m < powers.Length; m++)
        {
            powers[m] = new(cosine, sine);
            (cosine, sine) = (cosine * step.Real - sine * step.Imaginary, cosine * step.Imaginary + sine * step.Real);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TurnAboutZ(
        ReadOnlySpan<ComplexLanes<TLanes>> values, ReadOnlySpan<ComplexLanes<TLanes>> multiples, TLanes sense, Span<ComplexLanes<TLanes>> turned)
    {
        int n = values.Length / 2;
        turned[n] = values[n];
        for (int m = 1; m <= n; m++)
        {
            TLanes cos = multiples[m].Real, sin = sense * multiples[m].Imaginary;
            ComplexLanes<TLanes> cosine = values[n + m], sine = values[n - m];
            turned[n + m] = ComplexLanes<TLanes>.MultiplyAdd(default(TLanes) - sin, sine, cos * cosine);
            turned[n - m] = ComplexLanes<TLanes>.MultiplyAdd(sin, cosine, cos * sine);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TurnAboutX(
        int degree,
        ReadOnlySpan<ComplexLanes<TLanes>> multiples, TLanes sense, Span<ComplexLanes<TLanes>> values, Span<ComplexLanes<TLanes>> scratch)
    {
        var blocks = AxisSwap.Of(degree).LaneBlocks;
        foreach (var block in blocks)
        {
            block.Multiply<TLanes>(values, scratch);
        }

        TurnAboutZ(scratch[..(2 * degree + 1)], multiples, sense, scratch);
        foreach (var block in blocks)
        {
            block.Multiply<TLanes>(scratch, values);
        }
    }

    /// <summary>Applies one column of the symmetric table, from the diagonal down, and the row that mirrors it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ApplyColumn(ReadOnlySpan<ComplexLanes<TLanes>> column, ReadOnlySpan<HarmonicPair> input, Span<HarmonicPair> output)
    {
        input = input[..column.Length];
        output = output[..column.Length];
        ComplexLanes<TLanes> firstCosine = input[0].Cosine, firstSine = input[0].Sine;
        ComplexLanes<TLanes> cosineSum = output[0].Cosine, sineSum = output[0].Sine;
        for (int index = 0; index < column.Length; index++)
        {
            TLanes real = column[index].Real, imaginary = column[index].Imaginary, negated = default(TLanes) - imaginary;
            ref var target = ref output[index];
            AddProduct(real, imaginary, negated, firstCosine, ref target.Cosine);
            AddProduct(real, imaginary, negated, firstSine, ref target.Sine);
            AddProduct(real, imaginary, negated, input[index].Cosine, ref cosineSum);
            AddProduct(real, imaginary, negated, input[index].Sine, ref sineSum);
        }

        // The sums hold the diagonal term once, so they replace what the loop added there.
        (output[0].Cosine, output[0].Sine) = (cosineSum, sineSum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct(
        TLanes real, TLanes imaginary, TLanes negated, in ComplexLanes<TLanes> value, ref ComplexLanes<TLanes> sum)
    {
        TLanes valueReal = value.Real, valueImaginary = value.Imaginary;
        sum.Real = TLanes.MultiplyAdd(negated, valueImaginary, TLanes.MultiplyAdd(real, valueReal, sum.Real));
        sum.Imaginary = TLanes.MultiplyAdd(imaginary, valueReal, TLanes.MultiplyAdd(real, valueImaginary, sum.Imaginary));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveAlongZ(
        ReadOnlySpan<ComplexLanes<TLanes>> seeds, TLanes squaredScale, Span<HarmonicPair> input, Span<HarmonicPair> output, int stride)
    {
        int count = seeds.Length, smaller = count - stride;
        var columns = columnBuffer.Take<ComplexLanes<TLanes>>(3 * count);
        var sectoral = columns[..count];
        seeds.CopyTo(sectoral);
        for (int m = 0; m <= smaller; m++)
        {
            var steps = CoaxialSteps.Of(m);
            if (m > 0)
            {
                LaneCoaxial<TLanes>.NextSectoral(steps, m, squaredScale, sectoral);
            }

            Span<ComplexLanes<TLanes>> column = sectoral, previous = sectoral;
            for (int n = m; n <= smaller; n++)
            {
                ApplyColumn(column[n..stride], input[(m * stride + n)..], output[(m * stride + n)..]);
                if (n < smaller)
                {
                    var next = columns.Slice((1 + n % 2) * count, count);
                    LaneCoaxial<TLanes>.NextColumn(steps, m, n, squaredScale, previous, column, next);
                    previous = column;
                    column = next;
                }
            }
        }
    }

    private struct HarmonicPair
    {
        public ComplexLanes<TLanes> Cosine;
        public ComplexLanes<TLanes> Sine;
    }
}
