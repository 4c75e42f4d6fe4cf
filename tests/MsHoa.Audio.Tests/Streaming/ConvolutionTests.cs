using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Streaming;

public class ConvolutionTests
{
    [Fact]
    public void CallsOfAnyLengthEqualTheDirectSum() => Checks.ForSeeds(25, random =>
    {
        var (matrix, input) = RandomCase(random, frames: random.Next(1, 1500));
        var convolver = new MatrixConvolver(matrix, random.Next(1, 400));
        float[] output = new float[input.Length / matrix.Inputs * matrix.Outputs];
        for (int done = 0, count, frames = input.Length / matrix.Inputs; done < frames; done += count)
        {
            count = Math.Min(frames - done, random.Next(3) == 0 ? random.Next(3) : random.Next(700));
            convolver.Process(
                input.AsSpan(done * matrix.Inputs, count * matrix.Inputs), output.AsSpan(done * matrix.Outputs, count * matrix.Outputs));
        }

        Signals.ErrorDb(output, DirectSum(matrix, input, latency: 0)).Should().BeLessThan(-120);
    });

    [Fact]
    public void WholeSourcesEqualTheDirectSumOnAnyThreads() => Checks.ForSeeds(12, random =>
    {
        var (matrix, input) = RandomCase(random, frames: (int)random.LogBetween(1, 30_000));
        int latency = random.Next(matrix.Taps);
        var output = AudioBuffer.Collect(matrix.Outputs, 48_000, sink =>
            BatchConvolution.Run(new AudioBuffer(input, matrix.Inputs, 48_000), matrix, latency, sink, new(random.Next(1, 5)), null));
        Signals.ErrorDb(output.All(), DirectSum(matrix, input, latency)).Should().BeLessThan(-110);
    });

    [Fact]
    public void ThePeakIsTheLargestMagnitudeWhereverItIs() => Checks.ForSeeds(60, random =>
    {
        float[] samples = random.Noise(random.Next(1, 70));
        Frames.Peak(samples).Should().Be(samples.Max(Math.Abs));
        samples[random.Next(samples.Length)] = float.NegativeInfinity;
        Frames.Peak(samples).Should().Be(float.PositiveInfinity);
        samples[random.Next(samples.Length)] = float.NaN;
        float.IsNaN(Frames.Peak(samples)).Should().BeTrue();
    });

    [Fact]
    public void ProcessAllocatesNothing()
    {
        var (matrix, input) = RandomCase(new(3), frames: 700);
        var (convolver, output) = (new MatrixConvolver(matrix), new float[700 * matrix.Outputs]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int frames = 0; frames < 700; frames += 37)
        {
            convolver.Process(input.AsSpan(0, frames * matrix.Inputs), output.AsSpan(0, frames * matrix.Outputs));
        }

        convolver.Reset();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void ALongerSourceAllocatesNoMoreBuffers()
    {
        var matrix = new FilterMatrix(8, 2, 256, new Random(1).Noise(8 * 2 * 256));
        long Allocated(int frames)
        {
            var source = new AudioBuffer(new float[8 * frames], 8, 48_000);
            long before = GC.GetAllocatedBytesForCurrentThread();
            BatchConvolution.Run(source, matrix, 0, _ => { }, Workers.One, null);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(1_000_000).Should().BeLessThan((long)(1.05 * Allocated(100_000)));
    }

    [Fact]
    public void ARefusedCallAndAResetLeaveNoTrace()
    {
        var convolver = new MatrixConvolver(new(2, 1, 2, [1, 10, 100, 1000]));
        float[] output = new float[1];
        convolver.Process([1, 2], output);
        Assert.Throws<ArgumentException>(() => convolver.Process([0, float.NaN], output)).Message.Should().Contain("channel 1");
        Assert.Throws<ArgumentException>(() => convolver.Process([0, 0, 0], output));
        convolver.Process([3, 0], output);
        output[0].Should().BeApproximately(10 + 2000 + 3, 1e-2f);
        convolver.Reset();
        convolver.Process([0, 0], output);
        output[0].Should().Be(0);
    }

    [Fact]
    public void AMatrixPastTheLimitsIsRefusedBeforeItIsAllocated()
    {
        Checks.ShouldRefuse(() => new FilterMatrix(5000, 1, 1, []), "inputs", "4096");
        Assert.Throws<InsufficientMemoryException>(() => new FilterMatrix(4096, 4096, 65_536, []));
    }

    private static (FilterMatrix Matrix, float[] Input) RandomCase(Random random, int frames)
    {
        int inputs = random.Next(1, 11), outputs = random.Next(1, 7), taps = (int)random.LogBetween(1, 600);
        return (new(inputs, outputs, taps, random.Noise(inputs * outputs * taps)), random.Noise(frames * inputs));
    }

    private static float[] DirectSum(FilterMatrix matrix, float[] input, int latency)
    {
        int frames = input.Length / matrix.Inputs;
        double[] sums = new double[frames * matrix.Outputs];
        foreach (var (output, channel) in Enumerable.Range(0, matrix.Outputs * matrix.Inputs)
            .Select(index => Math.DivRem(index, matrix.Inputs)))
        {
            var filter = matrix.Filter(output, channel);
            for (int frame = 0; frame < frames; frame++)
            {
                for (int tap = Math.Max(0, frame + latency - frames + 1); tap < Math.Min(filter.Length, frame + latency + 1); tap++)
                {
                    sums[frame * matrix.Outputs + output] += (double)filter[tap] * input[(frame + latency - tap) * matrix.Inputs + channel];
                }
            }
        }

        return Array.ConvertAll(sums, sum => (float)sum);
    }
}
