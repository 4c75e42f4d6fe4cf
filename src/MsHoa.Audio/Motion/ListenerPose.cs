using MsHoa.Geometry;

namespace MsHoa.Audio.Motion;

/// <summary>Where a listener is, and which way the head is turned. The default is at the origin, facing along x.</summary>
/// <param name="Position">Metres.</param>
/// <param name="Orientation">The head's rotation. With a positive yaw the listener looks left, and hears the front on the right.</param>
public readonly record struct ListenerPose(Vector3D Position, Orientation Orientation = default);
