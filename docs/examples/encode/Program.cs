using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;

var rig = RigFile.Read(args[0]);
using var recording = Recording.Open(args[1], rig);
var filters = FilterSet.Design(rig, new FilterOptions { Order = 3, SampleRate = recording.SampleRate });

using var ambix = new WavWriter(args[2], filters.Matrix.Outputs, recording.SampleRate);
filters.Encode(recording, ambix.Write);
ambix.Commit(); // the file appears here
