namespace MsHoa.Audio.Work;

/// <summary>Tries again what fails only because another machine has just replaced or removed a shared file.</summary>
internal static class Retry
{
    /// <summary>ESTALE, as .NET passes it on from Linux and from macOS.</summary>
    private const int StaleOnLinux = 116, StaleOnMac = 70;

    /// <summary>The pause doubles each time, so these wait a second in all.</summary>
    private const int MostRetries = 6, FirstPauseMilliseconds = 16;

    public static void WhileStale(Action action)
    {
        for (int retry = 0; ; Thread.Sleep(FirstPauseMilliseconds << retry++))
        {
            try
            {
                action();
                return;
            }
            catch (IOException failure) when (retry < MostRetries && IsStale(failure))
            {
                // Opening the file by its name again gets the new one.
            }
        }
    }

    private static bool IsStale(IOException failure) =>
        failure is FileNotFoundException || failure.HResult == (OperatingSystem.IsMacOS() ? StaleOnMac : StaleOnLinux);
}
