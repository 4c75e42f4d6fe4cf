namespace MsHoa.Audio.Checking;

/// <summary>Notices a listener's path that a game engine or a drawing gave in its own unit, or with y up.</summary>
internal static class PathCheck
{
    /// <summary>A listener is far outside at this many times the reach of the landmarks, and at no less than these metres.</summary>
    private const double FarReaches = 4, LeastFar = 8;

    /// <summary>Metres. A landmark beyond this is a distant sound, and no part of the stage.</summary>
    private const double MostStage = 30;

    /// <summary>A unit is likely if the path then goes at least these metres from the middle.</summary>
    private const double LeastWalk = 0.2;

    /// <summary>Metres from the floor to the ears of someone who sits, and of someone tall.</summary>
    private const double LeastEars = 0.9, MostEars = 2.2;

    /// <summary>Metres by which a walker's head rises and falls, and by which it is seldom above or below every landmark.</summary>
    private const double Bobbing = 0.1, MostHeight = 1;

    public static TakeFinding? Run(Vector3D[] path, Vector3D[] landmarks)
    {
        landmarks = Array.FindAll(landmarks, landmark => (landmark - landmarks[0]).Length < MostStage);
        return landmarks.Length == 0 ? null : InOtherUnit(path, landmarks) ?? WithYUp(path, landmarks);
    }

    private static TakeFinding? InOtherUnit(Vector3D[] path, Vector3D[] landmarks)
    {
        var middle = landmarks.Aggregate((sum, landmark) => sum + landmark) / landmarks.Length;
        double Reach(IEnumerable<Vector3D> points, double scale = 1) => points.Max(point => (scale * point - middle).Length);
        if (Reach(path) < Math.Max(LeastFar, FarReaches * Reach(landmarks)))
        {
            return null;
        }

        var unit = Array.Find(LengthUnit.All, own => path.Max(point => own.Metres * point.Length) >= LeastWalk) ?? LengthUnit.All[0];
        var finding = TakeFinding.Warning(
            TakeFault.Units,
            sphere: null,
            $"The listener goes {Reach(path):F0} m away, far outside the spheres and the sources, so the path may be in {unit.Name}.",
            "Give it in metres.");
        return finding with { Amount = unit.Metres };
    }

    /// <summary>A walker keeps one height. So y is up if that is the steady axis, and z is no height that a listener has.</summary>
    private static TakeFinding? WithYUp(Vector3D[] path, Vector3D[] landmarks)
    {
        var (leastY, mostY, leastZ, mostZ) =
            (path.Min(own => own.Y), path.Max(own => own.Y), path.Min(own => own.Z), path.Max(own => own.Z));
        bool isAtEars = leastY >= LeastEars && mostY <= MostEars, wanders = mostZ - leastZ > Math.Max(Bobbing, 2 * (mostY - leastY));
        bool isOffStage = mostZ > landmarks.Max(own => own.Z) + MostHeight || leastZ < landmarks.Min(own => own.Z) - MostHeight;
        bool walks = path.Max(own => own.X) - path.Min(own => own.X) > Bobbing;
        return (isAtEars && (isOffStage || (wanders && walks))) || (wanders && isOffStage && walks)
            ? TakeFinding.Warning(
                TakeFault.Axes,
                sphere: null,
                $"The path seems to have y up: y stays near {(leastY + mostY) / 2:F1} m, and z goes from {leastZ:F1} to {mostZ:F1} m.",
                "Give it with x front, y left and z up.")
            : null;
    }
}
