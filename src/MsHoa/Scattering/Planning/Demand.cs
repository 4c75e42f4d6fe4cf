namespace MsHoa.Scattering;

/// <summary>What a job at one frequency will take, known without doing it.</summary>
/// <param name="Cost">The time, in the unit of <see cref="Costs"/>.</param>
/// <param name="Memory">The matrices that it holds at once.</param>
internal readonly record struct Demand(double Cost, Footprint Memory)
{
    public static Demand operator +(Demand left, Demand right) => new(left.Cost + right.Cost, left.Memory + right.Memory);

    public static Demand operator *(double jobs, Demand one) => new(jobs * one.Cost, jobs * one.Memory);

    public static Demand Of(ForwardPlan plan) => new(plan.Cost, plan.Memory);
}
