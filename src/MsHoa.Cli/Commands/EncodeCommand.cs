namespace MsHoa.Cli.Commands;

internal sealed class EncodeCommand : ToolCommand
{
    private readonly EncodingFlags encoding =
        new("One file with all channels, one a sphere or one a capsule, in rig order; a SOFA file; or a scene.");
    private readonly AudioOutput output = new("The AmbiX file.");

    public EncodeCommand()
        : base("encode", "Turn capsule signals or a scene into AmbiX.", "--rig rig.json left.wav right.wav -o ambix.wav --at -0.02,0,0")
    {
        Add(encoding.Inputs);
        AddOptions([.. output.All, .. encoding.All]);
    }

    protected override void Run(Invocation run)
    {
        using var job = encoding.Open(run);
        string kind = $"order {job.Options.Order}, ACN, {job.Options.Normalization.ToString().ToUpperInvariant()}";
        output.Write(run, job.Broadcast, job.Options.Channels, job.Options.SampleRate, kind, job.WriteTo);
        run.Terminal.Warn(job.Warnings);
    }
}
