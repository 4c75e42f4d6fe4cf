using MathNet.Numerics.Providers.LinearAlgebra;

namespace MsHoa;

/// <summary>Which linear algebra Math.NET has, and whether the library may use it.</summary>
internal static class MathNetProvider
{
    /// <summary>
    /// The <see cref="AppContext"/> switch by which an application keeps the library's own kernels whatever Math.NET has.
    /// </summary>
    public const string OwnKernelsSwitch = "MsHoa.UseOwnKernels";

    /// <summary>
    /// Math.NET's provider. One that its environment variable names but that cannot load would make every use of Math.NET throw, so in
    /// that case alone Math.NET is switched to its managed one.
    /// </summary>
    public static ILinearAlgebraProvider Loaded()
    {
        try
        {
            return LinearAlgebraControl.Provider;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            LinearAlgebraControl.UseManaged();
            return LinearAlgebraControl.Provider;
        }
    }

    /// <summary>A native provider, if there is one and it may be used. It has one limit on threads for the whole process.</summary>
    public static ILinearAlgebraProvider? Native(int threads) =>
        Loaded() is not ManagedLinearAlgebraProvider and var provider
        && !(AppContext.TryGetSwitch(OwnKernelsSwitch, out bool keepsOwn) && keepsOwn)
        && threads >= Math.Min(MathNet.Numerics.Control.MaxDegreeOfParallelism, Environment.ProcessorCount)
            ? provider
            : null;
}
