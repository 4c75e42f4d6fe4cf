using System.Numerics;
using MsHoa;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

var rig = Rig.Line(SphericalArray.Fibonacci(capsules: 252, radius: 0.08), count: 6, spacing: 0.25);
var k = Wavenumber.FromFrequency(4000);
var model = new ScatteringModel(rig, k); // picks its own orders and solver

var source = new PointSource(k, new Vector3D(10, 10, 10));
Complex[] pressures = model.CapsulePressures(source);
SoundField estimate = new AmbisonicEncoder(model).Encode(pressures);

var point = new Vector3D(0.5, 0.05, 0); // between two spheres
double error = (estimate.PressureAt(point) / source.PressureAt(point) - 1).Magnitude;
Expansion listener = estimate.ExpandAt(point, order: 5);
Console.WriteLine($"Error {20 * Math.Log10(error):F0} dB, {Ambisonics.Signals(listener).Length} AmbiX channels");
