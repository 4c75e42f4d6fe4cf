using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Motion;

/// <summary>Follows one listener from home to home. It never allocates. One thread at a time may use it.</summary>
internal sealed class AnchorFinder(MovableEncoder encoder)
{
    private readonly PressureGauge gauge = new(encoder.Gauges);
    private Home? home;

    public (Anchor Anchor, Home Home) MoveTo(Vector3D listener)
    {
        home = encoder.HomeFor(listener, home);
        double band = encoder.Hearing.AccurateUpTo(listener, gauge.Measure);
        var anchor = encoder.Plan.Options.Anchored
            ? encoder.Hearing.Towards(home.Position, listener, band)
            : new(listener, listener, band, HomeFrom: double.PositiveInfinity);
        return (encoder.Plan.Options.IsForRest ? anchor with { Blur = 0 } : anchor, home);
    }
}
