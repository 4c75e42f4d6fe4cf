namespace MsHoa.Audio.Files;

/// <summary>The order and scaling of the channels in an ambisonic file.</summary>
public enum AmbisonicFormat
{
    /// <summary>ACN order and SN3D, as MsHoa writes.</summary>
    Ambix,

    /// <summary>ACN order and N3D.</summary>
    N3d,

    /// <summary>Furse–Malham, up to order 3: W X Y Z and so on, with W 3 dB down.</summary>
    Fuma,
}
