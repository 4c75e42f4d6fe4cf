using System.Runtime.CompilerServices;

namespace MsHoa.Build;

/// <summary>Switches Math.NET to MKL in a program built with <c>-p:UseMkl=true</c>, and fails loudly if it cannot load.</summary>
internal static class MklStartup
{
    [ModuleInitializer]
    internal static void SwitchOn() => MathNet.Numerics.Providers.LinearAlgebra.LinearAlgebraControl.UseNativeMKL();
}
