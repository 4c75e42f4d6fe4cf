namespace MsHoa.Audio.Checking;

/// <summary>What to do about a fault that a job with fixed filters has found, and may not mend.</summary>
internal static class Advice
{
    public const string Align = "To line the recorders up, align them by their sound (--align sound).";
    public const string Disable = "List it under \"disabled\" in the rig file.";
    public const string CorrectRig = "'mshoa check -o' writes a rig that makes up for it.";
}
