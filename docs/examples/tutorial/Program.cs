using System.Globalization;
using MsHoa;
using MsHoa.Encoders;
using MsHoa.Evaluation;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var rig = Rig.Grid(SphericalArray.Em32(), columns: 2, rows: 2, spacing: 0.12);
var k = Wavenumber.FromFrequency(2000);

var model = new ScatteringModel(rig, k);
Console.WriteLine($"Order {model.Orders[0]} on each sphere, and {model.SystemMatrix().RowCount} unknowns in all");

var source = new PointSource(k, new Vector3D(2, 1, 0));
var pressures = model.CapsulePressures(source);

var encoder = new AmbisonicEncoder(model, new() { Regularization = Regularization.MaxGain(20) });
var estimate = encoder.Encode(pressures);
var signals = Ambisonics.Signals(estimate.ExpandAt(new Vector3D(0.02, 0, 0), order: 1));
double azimuth = double.RadiansToDegrees(Math.Atan2((signals[1] / signals[0]).Real, (signals[3] / signals[0]).Real));
Console.WriteLine($"A listener between the spheres hears the source at {azimuth:F0}°");

var grid = new PlaneGrid(columns: 60, rows: 60, pixelSize: 0.01);
var map = SdrMap.Compare(source, estimate, grid);
Console.WriteLine($"Accurate over {map.SweetSpotArea():F3} m²");

var pixels = grid.Points().Zip(map.Decibels, (point, sdr) =>
    $"<rect x='{100 * point.X - 0.5:F1}' y='{-100 * point.Y - 0.5:F1}' width='1' height='1' fill='hsl(0,0%,{Math.Clamp(2 * sdr, 0, 100):F0}%)'/>");
var spheres = rig.Arrays.Select(array =>
    $"<circle cx='{100 * array.Centre.X}' cy='{-100 * array.Centre.Y}' r='{100 * array.Radius}' fill='none' stroke='red' stroke-width='0.3'/>");
File.WriteAllLines(
    "sweet-spot.svg",
    ["<svg xmlns='http://www.w3.org/2000/svg' viewBox='-30 -30 60 60' shape-rendering='crispEdges'>", .. pixels, .. spheres, "</svg>"]);
