using MsHoa.Audio.Rigs;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// Holds the full scattering model of some events against what was heard of them, at some frequencies and on some channels.
/// </summary>
internal sealed record ClapModel(RecordingRig Rig, Unknowns Unknowns, Clap[] Claps, double[] Frequencies)
{
    /// <summary>
    /// In the units of <see cref="Unknowns"/>. It is large, so that the model's own truncation is small beside the change.
    /// </summary>
    private const double Step = 0.05;

    public int[] Events { get; init; } = [.. Enumerable.Range(0, Claps.Length)];

    public int[] Bins { get; init; } = [.. Enumerable.Range(0, Frequencies.Length)];

    public int[] Channels { get; init; } = Rig.EnabledChannels;

    /// <summary>The same for a rig that differs in its radii.</summary>
    public ClapModel With(RecordingRig other) => this with { Rig = other, Unknowns = Unknowns with { Given = other.Spheres } };

    /// <summary>Null where the values make spheres overlap, or put a source in one.</summary>
    public Misfit? Compare(double[] values, bool withSlopes, Workers workers)
    {
        // A turn moves only the capsules, so the turned ones ride along on the same spheres, and a nudged source is one more field. Only
        // a sphere's move needs another solution.
        int[] moves = withSlopes ? [.. from array in Arrays from axis in Axes select Unknowns.Of(array, Unknowns.Position) + axis] : [];
        Vector3D[] sources = [.. Events.Select(index => Unknowns.Source(values, index))];
        Vector3D[] nudged = withSlopes
            ? [.. from index in Events from axis in Axes select Unknowns.Source(Nudged(values, Unknowns.OfEvent(index) + axis), index)]
            : [];
        var rigs = moves.Select(move => Geometry(Nudged(values, move), withTurns: false, sources))
            .Prepend(Geometry(values, withSlopes, [.. sources, .. nudged])).ToArray();
        if (rigs.Contains(null))
        {
            return null;
        }

        var solutions = new Complex[Bins.Length * rigs.Length][][];
        workers.Each(solutions.Length, job =>
        {
            var (turn, variant) = Math.DivRem(job, rigs.Length);
            var options = new Scattering.ScatteringOptions { SolverTolerance = 1e-5, MaxThreads = 1 };
            var model = FrequencySweep.Model(rigs[variant]!, Frequencies[Bins[^(turn + 1)]], Rig.SpeedOfSound, options);
            PointSource[] fields =
                [.. sources.Concat(variant == 0 ? nudged : []).Select(position => new PointSource(model.Wavenumber, position))];
            solutions[job] = [.. model.CapsulePressures(fields, workers.Cancellation).ToColumnArrays().Zip(fields, (pressures, field) =>
            {
                Vectors.Scale(1 / field.PressureAt(Rig.Spheres[Unknowns.Spheres[0]].Position), pressures);
                return pressures;
            })];
        });

        var misfit = new Misfit(Claps.Length, Rig.Channels, Unknowns.Count);
        foreach (var (bin, own) in Bins.Reverse().Zip(solutions.Chunk(rigs.Length)))
        {
            foreach (var (place, index) in Events.Index())
            {
                var ofEvent = Axes.Select(axis => Unknowns.OfEvent(index) + axis);
                int[] columns = withSlopes ? [.. Enumerable.Range(0, Unknowns.ArrayCount), .. ofEvent] : [];
                misfit.Add(index, Claps[index], bin, Channels, Columns(values, own, place, Frequencies[bin], columns.Length), columns);
            }
        }

        return misfit;
    }

    private static int[] Axes => [0, 1, 2];

    private IEnumerable<int> Arrays => Enumerable.Range(1, Unknowns.Spheres.Length - 1);

    private static double[] Nudged(double[] values, int index) =>
        [.. values.Select((value, place) => place == index ? value + Step : value)];

    /// <summary>With turns, each capsule is there four times: as it is, and then turned a step about each axis.</summary>
    private SphericalArray Placed(double[] values, int sphere, bool withTurns)
    {
        int array = Array.IndexOf(Unknowns.Spheres, sphere);
        var turns = Axes.Select(axis => array > 0 ? Nudged(values, Unknowns.Of(array, Unknowns.Turn) + axis) : values);
        SphericalArray[] copies = [.. (withTurns ? turns : []).Prepend(values).Select(own => Unknowns.Sphere(own, sphere).Placed)];
        var directions = copies[0].Directions.SelectMany((_, capsule) => copies.Select(copy => copy.Directions[capsule]));
        return copies[0].WithCapsules(directions);
    }

    private Rig? Geometry(double[] values, bool withTurns, Vector3D[] sources)
    {
        SphericalArray[] arrays = [.. Rig.Spheres.Select((_, sphere) => Placed(values, sphere, withTurns))];

        // Nearly touching needs orders that would take minutes, so a fit may close a gap to a quarter and no further.
        double Gap(SphericalArray one, SphericalArray other) => (one.Centre - other.Centre).Length - one.Radius - other.Radius;
        bool isCrowded = arrays.Index().Any(one => sources.Any(source => (source - one.Item.Centre).Length < 1.5 * one.Item.Radius)
            || Enumerable.Range(0, one.Index).Any(other =>
                Gap(one.Item, arrays[other]) < Math.Min(0.001, Gap(Rig.Geometry.Arrays[one.Index], Rig.Geometry.Arrays[other]) / 4)));
        return isCrowded ? null : new(arrays);
    }

    /// <summary>One event's pressures at one frequency, and their slopes for the arrays' unknowns and its own.</summary>
    private MatrixView<Complex> Columns(double[] values, Complex[][][] solutions, int place, double hertz, int slopes)
    {
        var (model, time, copies) = (new MatrixView<Complex>(Channels.Length, 1 + slopes), Claps[Events[place]].Time, slopes > 0 ? 4 : 1);
        foreach (var (row, channel) in Channels.Index())
        {
            int array = Array.IndexOf(Unknowns.Spheres, Rig.SphereOf(channel));
            var (chain, pressure) = (Unknowns.Chain(values, array, time, hertz), solutions[0][place][copies * channel]);
            void SetSlope(int column, Complex changed) => model[row, 1 + column] = chain * (changed - pressure) / Step;
            model[row, 0] = chain * pressure;
            for (int axis = 0; slopes > 0 && axis < 3; axis++)
            {
                SetSlope(Unknowns.ArrayCount + axis, solutions[0][Events.Length + 3 * place + axis][copies * channel]);
                foreach (int moved in Arrays)
                {
                    SetSlope(Unknowns.Of(moved, Unknowns.Position) + axis, solutions[3 * moved - 2 + axis][place][channel]);
                }

                if (array > 0)
                {
                    SetSlope(Unknowns.Of(array, Unknowns.Turn) + axis, solutions[0][place][copies * channel + 1 + axis]);
                }
            }

            if (slopes > 0 && array > 0)
            {
                var later = model[row, 0] * new Complex(0, 2 * Math.PI * hertz * Unknowns.Seconds);
                model[row, 1 + Unknowns.Of(array, Unknowns.Gain)] = model[row, 0] * (Unknowns.Decibels * Math.Log(10) / 20);
                model[row, 1 + Unknowns.Of(array, Unknowns.Delay)] = later;
                model[row, 1 + Unknowns.Of(array, Unknowns.Drift)] = later * Unknowns.Age(time);
            }
        }

        return model;
    }
}
