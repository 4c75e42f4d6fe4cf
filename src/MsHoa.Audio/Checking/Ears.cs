using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Checking;

/// <summary>The models by which some lone spheres take bearings. They never change.</summary>
internal sealed class Ears
{
    /// <summary>Under these hertz a sphere's beams are too wide for a bearing to the degree, and over them real capsules differ.</summary>
    private const double LowHertz = 500, HighHertz = 6000;

    /// <summary>For excerpts that last about some seconds.</summary>
    public Ears(RecordingRig rig, int[] spheres, int sampleRate, double seconds, Workers workers)
    {
        Band = new(rig, LoneSpheres.Of(rig, spheres), sampleRate, seconds, (LowHertz, HighHertz), workers);
        var kinds = Band.Groups.Index().DistinctBy(own => own.Item.Rig)
            .ToDictionary(own => own.Item.Rig, own => new BeamGrid(Band, own.Index, workers));
        Grids = Array.ConvertAll(Band.Groups, group => kinds[group.Rig]);
    }

    /// <summary>With a group for each sphere.</summary>
    public SearchBand Band { get; }

    /// <summary>For each sphere.</summary>
    public BeamGrid[] Grids { get; }
}
