using MsHoa;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Geometry;

var filters = MovingFilters.Design(RecordingRig.Preset("em32"), new() { Order = 3 });
var decoder = new BinauralDecoder(HrtfSet.RigidSphere(), order: 3);
using var renderer = new ListenerRenderer(filters, decoder.Matrix);

// On the head tracker's thread:
renderer.Pose = new ListenerPose(new Vector3D(0.02, 0, 0), Orientation.FromYawPitchRoll(yaw: 30));

// In the audio callback, with interleaved frames:
float[] capsules = new float[256 * renderer.Inputs], ears = new float[256 * renderer.Outputs];
renderer.Process(capsules, ears);
