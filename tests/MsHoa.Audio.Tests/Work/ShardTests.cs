using MsHoa.Audio.Work;

namespace MsHoa.Audio.Tests.Work;

public class ShardTests
{
    [Theory]
    [InlineData("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=4 SLURM_PROCID=0 SLURM_NTASKS=2", 1, 4)]
    [InlineData("PMI_RANK=2 PMI_SIZE=3", 2, 3)]
    [InlineData("SLURM_PROCID=5 SLURM_NTASKS=8", 5, 8)]
    [InlineData("SLURM_PROCID=1 SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=2", 1, 2)]
    [InlineData("SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_COUNT=4 SLURM_PROCID=0 SLURM_NTASKS=6", 3, 4)]
    [InlineData("SLURM_ARRAY_TASK_ID=4 SLURM_ARRAY_TASK_COUNT=4 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=4", 3, 4)]
    [InlineData("SLURM_ARRAY_TASK_ID=20 SLURM_ARRAY_TASK_MIN=10 SLURM_ARRAY_TASK_MAX=30 SLURM_ARRAY_TASK_STEP=5", 2, 5)]
    [InlineData("SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_COUNT=3 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2", 5, 6)]
    public void TheRankComesFromTheEngine(string variables, int index, int count) => From(variables).Should().Be(new Shard(index, count));

    [Theory]
    [InlineData("HOME=x", "No Slurm")]
    [InlineData("PMI_RANK=3 PMI_SIZE=3", "3 of 3")]
    [InlineData("PMI_RANK=first PMI_SIZE=3", "'first'")]
    [InlineData("SLURM_ARRAY_TASK_ID=7 SLURM_ARRAY_TASK_COUNT=3 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7", "gaps")]
    public void VariablesThatGiveNoRankAreNamed(string variables, string fragment) =>
        Assert.Throws<InvalidOperationException>(() => From(variables)).Message.Should().Contain(fragment);

    private static Shard From(string variables) =>
        Shard.From(variables.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault);
}
