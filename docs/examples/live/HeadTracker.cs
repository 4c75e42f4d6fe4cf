using System.Net;
using System.Net.Sockets;
using MsHoa;
using MsHoa.Audio.Motion;
using MsHoa.Geometry;

namespace Live;

/// <summary>
/// Listens for the messages of trackers that are set up for SPARTA or for IEM's SceneRotator, and passes on each new pose.
/// </summary>
internal sealed class HeadTracker : IDisposable
{
    /// <summary>Metres from the origin, past which the player takes no listener.</summary>
    private const double MostDistance = 100;

    private readonly UdpClient socket;
    private readonly CancellationTokenSource stop = new();
    private readonly Task listening;

    public HeadTracker(IPEndPoint endPoint, Action<ListenerPose> onPose)
    {
        socket = new(endPoint);
        listening = Task.Run(() => Listen(onPose));
    }

    public EndPoint? EndPoint => socket.Client.LocalEndPoint;

    public void Dispose()
    {
        stop.Cancel();
        Task.WaitAny(listening);
        socket.Dispose();
        stop.Dispose();
    }

    /// <summary>
    /// The pose after a message; null if it is none that we know. SceneRotator is sent the scene's turn, and not the head's.
    /// </summary>
    private static ListenerPose? After(ListenerPose pose, OscMessage message)
    {
        static ListenerPose? Posed(Vector3D place, Orientation? turn) =>
            turn is { } own && place.Length <= MostDistance ? new(place, own) : null;
        return (message.Address, message.Numbers) switch
        {
            ("/xyz", [var x, var y, var z]) => Posed(new(x, y, z), pose.Orientation),
            ("/xyzypr", [var x, var y, var z, .. var angles]) => Posed(new(x, y, z), FromAngles(angles)),
            ("/xyzquat", [var x, var y, var z, .. var parts]) => Posed(new(x, y, z), FromQuaternion(parts)),
            ("/ypr", var angles) => Posed(pose.Position, FromAngles(angles)),
            ("/quaternion", var parts) => Posed(pose.Position, FromQuaternion(parts)),
            ("/SceneRotator/ypr", var angles) => Posed(pose.Position, FromAngles(angles)?.Inverse),
            ("/SceneRotator/quaternions", var parts) => Posed(pose.Position, FromQuaternion(parts)?.Inverse),
            _ => null,
        };
    }

    private static Orientation? FromAngles(double[] angles) =>
        angles is [var yaw, var pitch, var roll] ? Orientation.FromYawPitchRoll(yaw % 360, pitch % 360, roll % 360) : null;

    /// <summary>From w, x, y and z. One whose length is far from 1 is no rotation.</summary>
    private static Orientation? FromQuaternion(double[] parts)
    {
        if (parts is not [var w, var x, var y, var z] || parts.Sum(part => part * part) is < 0.25 or > 4)
        {
            return null;
        }

        var axis = new Vector3D(x, y, z);
        return axis.Length < 1e-9 ? Orientation.Identity : Orientation.About(axis, double.RadiansToDegrees(2 * Math.Atan2(axis.Length, w)));
    }

    private async Task Listen(Action<ListenerPose> onPose)
    {
        var pose = default(ListenerPose);
        while (true)
        {
            var packet = await socket.ReceiveAsync(stop.Token);
            pose = Osc.Read(packet.Buffer).Aggregate(pose, (before, message) => After(before, message) ?? before);
            onPose(pose);
        }
    }
}
