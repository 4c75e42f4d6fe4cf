using MsHoa;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;

var rig = RigFile.Read(args[0]);
using var take = Recording.Open(args[1], rig);
using var scene = SceneCapture.Run(rig, take, folder: args[2]); // later, Scene.Open(args[2])

var decoder = new BinauralDecoder(HrtfSet.RigidSphere(scene.SampleRate), order: 3, scene.SampleRate);
using var player = new ScenePlayer(scene, order: 3, decoder.Matrix);

// On any thread:
player.Pose = new ListenerPose(new Vector3D(0.5, 0.4, 0));
player.SetGain(source: 0, decibels: -6);
player.Seek(seconds: 0.1);

// In the audio callback:
float[] ears = new float[256 * player.Outputs];
player.Process(ears);
