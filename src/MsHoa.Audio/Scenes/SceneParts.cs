using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Scenes;

/// <summary>A source of a <see cref="Scene"/>, which checks it.</summary>
/// <param name="Source">Its name and place. It is played only between its times.</param>
/// <param name="Stem">Mono: the pressure 1 m from it, at the time that left it. For a plane wave, the pressure at the origin.</param>
public sealed record SceneSource(LocatedSource Source, AudioSource Stem)
{
    /// <summary>Decibels from −200 to 100. The default is 0.</summary>
    public double GainDb { get; init; }
}

/// <summary>All that was heard at one place besides the sources. A <see cref="Scene"/> checks it.</summary>
/// <param name="Position">Metres, within 100 m of the origin.</param>
/// <param name="Signals">AmbiX of any order, on the world's axes.</param>
public sealed record SceneBed(Vector3D Position, AudioSource Signals)
{
    /// <summary>Decibels from −200 to 100. The default is 0.</summary>
    public double GainDb { get; init; }
}
