using MsHoa.Audio.Work;

namespace MsHoa.Audio.Tests.Work;

public class ClaimTests
{
    [Theory]
    [InlineData(false, 150)]
    [InlineData(true, 1)]
    public void OfJobsThatStartTogetherExactlyOneGetsTheFolder(bool hasDamagedClaim, int trials)
    {
        const int Workers = 6;
        for (int trial = 0; trial < trials; trial++)
        {
            using var folder = new TemporaryFolder();
            using var start = new Barrier(Workers);
            if (hasDamagedClaim)
            {
                folder.Write("job.mshoa", "torn");
            }

            var failures = new Exception?[Workers];
            Thread[] threads = [.. Enumerable.Range(0, Workers).Select(worker => new Thread(() =>
            {
                start.SignalAndWait();
                failures[worker] = Record.Exception(() => new WorkStore(new(folder["."]), $"job {worker / 2}"));
            }))];
            Array.ForEach(threads, thread => thread.Start());
            Array.ForEach(threads, thread => thread.Join());
            failures.OfType<Exception>().Should().HaveCount(Workers - 2).And.AllBeOfType<InvalidDataException>();
            Enumerable.Range(0, Workers).Where(worker => failures[worker] is null).Select(worker => worker / 2).Distinct().Should()
                .ContainSingle();
        }
    }

    [Fact]
    public void CleaningUpSparesAFileThatIsOpen()
    {
        using var folder = new TemporaryFolder();
        folder.Write("dead.mshoa-partial", "half");
        using var living =
            new FileStream(folder["living.mshoa-partial"], FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete);
        new WorkStore(new(folder["."]), "job").RemoveLeftovers();
        folder.Names.Should().BeEquivalentTo("job.mshoa", "living.mshoa-partial");
    }

    [Fact]
    public void OnlyAStaleHandleIsTriedAgain()
    {
        int Tries(int code, int failures)
        {
            int tries = 0;
            Record.Exception(() => Retry.WhileStale(() => _ = ++tries <= failures ? throw new IOException("", code) : 0));
            return tries;
        }

        int stale = OperatingSystem.IsMacOS() ? 70 : 116;
        (Tries(stale, 2), Tries(stale, 99), Tries(code: 28, 2)).Should().Be((3, 7, 1));
    }
}
