using System.Runtime.InteropServices;
using System.Text;
using MsHoa.Cli;
using MsHoa.Cli.Output;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
MsHoa.MathNetProvider.Loaded();

// The first signal cancels the job, which removes its unfinished files. A second one ends the process at once.
using var cancellation = new CancellationTokenSource();
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);

// Passing a limit on the size of files must fail the write, as a full disk does, and not kill the process.
const PosixSignal FileTooLarge = (PosixSignal)25;
using var tooLarge = OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true);
return Tool.Run(args, new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected), cancellation.Token);
