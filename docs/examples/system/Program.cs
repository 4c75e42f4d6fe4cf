using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MsHoa;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

var foam = new SphericalArray(radius: 0.05).WithSurface(Surface.Impedance(new Complex(2, 1)));
var rig = new Rig(SphericalArray.Em32(), foam.At(new Vector3D(0.15, 0, 0)));
var k = Wavenumber.FromFrequency(4000);
var model = new ScatteringModel(rig, k, new ScatteringOptions { Order = 8 });
var wave = new PlaneWave(k, Vector3D.FromAngles(azimuth: 40, elevation: 15));

Matrix<Complex> system = model.SystemMatrix();
var incident = CreateVector.DenseOfArray(model.IncidentCoefficients(wave));
var scattered = system.Solve(incident); // S B′ = A′, by Math.NET

var ours = CreateVector.DenseOfEnumerable(model.Solve(wave).ScatteredCoefficients);
Console.WriteLine($"{system.RowCount} unknowns, relative difference {(scattered - ours).L2Norm() / ours.L2Norm():E0}");
