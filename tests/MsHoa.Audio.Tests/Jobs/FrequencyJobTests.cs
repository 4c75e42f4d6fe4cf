using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Jobs;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;

namespace MsHoa.Audio.Tests.Jobs;

public sealed class FrequencyJobTests : IDisposable
{
    private static readonly RecordingRig Pair = Fixtures.TwoEm32;
    private static readonly FilterOptions Options = new() { SampleRate = 8000, Order = 2, Listener = new(0.01, 0, 0) };

    private readonly TemporaryFolder folder = new();

    private string Work => folder["work"];

    [Fact]
    public void SharesCoverTheJobOnceAndMergeToThePlainResult()
    {
        var (job, shares, merge) = (FrequencyJob.ForDesign(Pair, Options), new WorkFolder(Work), new WorkFolder(Work));
        Parallel.For(0, 3, index => job.Run(new(index, 3), shares));
        (shares.Computed, shares.Reused).Should().Be((job.Frequencies.Length, 0));
        ShouldEqualAPlainRun(FilterSet.Design(Pair, Options with { MaxThreads = 1 }, merge));
        merge.Reused.Should().Be(job.Frequencies.Length);
    }

    [Fact]
    public void TwoWorkersOnOneShareDoNoHarm()
    {
        Parallel.For(0, 2, _ => FrequencyJob.ForDesign(Pair, Options).Run(new(0, 1), new(Work)));
        var merge = new WorkFolder(Work);
        ShouldEqualAPlainRun(FilterSet.Design(Pair, Options, merge));
        merge.Damaged.Should().Be(0);
    }

    [Fact]
    public void WhatIsDamagedOrMissingIsComputedAgain()
    {
        FilterSet.Design(Pair, Options, new(Work));
        string[] files = [.. Directory.GetFiles(Work, "*Hz.mshoa").Order()];
        byte[] flipped = File.ReadAllBytes(files[5]);
        flipped[500] ^= 1;
        File.WriteAllBytes(files[5], flipped);
        File.WriteAllBytes(files[6], File.ReadAllBytes(files[6])[..1000]);
        File.Copy(files[8], files[7], overwrite: true);
        File.Delete(files[9]);
        File.WriteAllText(folder["work/job.mshoa"], "");
        File.WriteAllText(folder["work/left.mshoa-partial"], "half");
        var rerun = new WorkFolder(Work);
        ShouldEqualAPlainRun(FilterSet.Design(Pair, Options, rerun));
        (rerun.Computed, rerun.Damaged, rerun.Reused).Should().Be((4, 3, files.Length - 4));
        Directory.GetFiles(Work).Should().HaveCount(files.Length + 1);
    }

    [Fact]
    public void TheFolderOfAnotherJobIsRefusedAndUntouched()
    {
        FrequencyJob.ForDesign(Pair, Options).Run(new(0, 40), new(Work));
        string[] before = Directory.GetFiles(Work);
        Fixtures.ShouldBeInvalid(() => FilterSet.Design(Pair, Options with { Listener = default }, new(Work)), "another job");
        Fixtures.ShouldBeInvalid(
            () => FilterSet.Design(new([Pair.Spheres[0], Pair.Spheres[1] with { Disabled = [0] }]), Options, new(Work)), "another job");
        Directory.GetFiles(Work).Should().BeEquivalentTo(before);
        File.Delete(folder["work/job.mshoa"]);
        Fixtures.ShouldBeInvalid(() => RigEvaluation.Run(Pair, Options, new(Work)), "another job");
    }

    [Fact]
    public void AnEvaluationIsSharedOutToo()
    {
        var (rig, merge) = (RecordingRig.Preset("zm1"), new WorkFolder(Work));
        FrequencyJob.ForEvaluation(rig, Options).Run(new(1, 2), new(Work));
        var (merged, plain) = (RigEvaluation.Run(rig, Options, merge), RigEvaluation.Run(rig, Options));
        merge.Reused.Should().BeInRange(20, 40);
        merged.Rig.Orders[2].ErrorDb.Should().Equal(plain.Rig.Orders[2].ErrorDb);
        merged.IgnoringScattering.Maps[3].Decibels.Should().Equal(plain.IgnoringScattering.Maps[3].Decibels);
    }

    [Fact]
    public void SixtyFourSharesOfLinear6AreBalanced()
    {
        var estimate = FrequencyJob.ForDesign(RecordingRig.Preset("linear6")).Estimate(shards: 64);
        Figures.Record("Largest of 64 shares", estimate.ShareTimes.Max() * 64 / estimate.Time).Should().BeInRange(1, 1.15);
    }

    [Fact]
    public void FilesOfFormatVersion1StillOpenWhole()
    {
        string stored = Path.Combine(AppContext.BaseDirectory, "Data", "version1");
        Directory.CreateDirectory(Work);
        Array.ForEach(Directory.GetFiles(Path.Combine(stored, "work")), file =>
            File.Copy(file, Path.Combine(Work, Path.GetFileName(file))));
        var (filters, work) = (FilterFile.Read(Path.Combine(stored, "filters.wav")), new WorkFolder(Work));
        var merged = FilterSet.Design(RigFile.Read(Path.Combine(stored, "rig.json")), filters.Options, work);
        (work.Reused, work.Computed).Should().Be((9, 0));
        Signals.ErrorDb(Taps(merged), Taps(filters)).Should().BeLessThan(-100);
    }

    public void Dispose() => folder.Dispose();

    private static IEnumerable<float> Taps(FilterSet filters) =>
        Enumerable.Range(0, filters.Matrix.Outputs).SelectMany(output => filters.Matrix.Row(output).ToArray());

    private static void ShouldEqualAPlainRun(FilterSet merged) =>
        Signals.ErrorDb(Taps(merged), Taps(FilterSet.Design(Pair, Options))).Should().BeLessThan(-100);
}
