using System.Text.Json;
using System.Text.Json.Nodes;
using MsHoa.Geometry;

namespace MsHoa.Audio.Files;

/// <summary>The keys <c>surface</c> and <c>pattern</c> of a sphere in a rig file.</summary>
internal static class SurfaceKeys
{
    private const string Expected = """'surface' takes "rigid", "soft", "open" or {"impedance": [re, im]}""";

    private static readonly Surface[] Named = [Surface.Rigid, Surface.Soft, Surface.Open];

    /// <summary>The array with what the keys give. One that is left out keeps the array's own, except a pattern on a body.</summary>
    public static SphericalArray Read(JsonFields sphere, SphericalArray array)
    {
        var surface = ReadSurface(sphere) ?? array.Surface;
        double pattern = sphere.Number("pattern") ?? (surface == Surface.Open ? array.Pattern : 1);
        if (Require.InRange(pattern, 0, 1) != 1 && surface != Surface.Open)
        {
            throw sphere.Invalid($"""'pattern' is {pattern}, but only an open array takes one. Add "surface": "open".""");
        }

        return array.WithPattern(1).WithSurface(surface).WithPattern(pattern);
    }

    /// <summary>Adds nothing for a rigid sphere, so that earlier releases read such a file too.</summary>
    public static void Write(SphericalArray array, JsonObject sphere)
    {
        if (array.Surface == Surface.Open)
        {
            (sphere["surface"], sphere["pattern"]) = (array.Surface.ToString(), array.Pattern);
        }
        else if (array.Surface.SpecificImpedance is { } zeta)
        {
            sphere["surface"] = zeta == 0
                ? array.Surface.ToString()
                : new JsonObject { ["impedance"] = new JsonArray(zeta.Real, zeta.Imaginary) };
        }
    }

    private static Surface? ReadSurface(JsonFields sphere) => sphere.Value("surface")?.ValueKind switch
    {
        null => null,
        JsonValueKind.String => ReadName(sphere, sphere.Text("surface") ?? ""),
        JsonValueKind.Object => ReadImpedance(sphere.Object("surface")),
        _ => throw sphere.Invalid($"{Expected}."),
    };

    private static Surface ReadName(JsonFields sphere, string name) =>
        Array.FindIndex(Named, surface => name.Equals(surface.ToString(), StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
            ? Named[index]
            : throw sphere.Invalid($"{Expected}, not '{InputFile.Excerpt(name)}'.");

    private static Surface ReadImpedance(JsonFields surface)
    {
        surface.RequireKnown("impedance");
        var value = surface.Value("impedance") ?? throw surface.Missing("impedance");
        return Surface.Impedance(value.ValueKind switch
        {
            JsonValueKind.Number => surface.Number("impedance", value),
            JsonValueKind.Array when value.GetArrayLength() == 2 =>
                new Complex(surface.Number("impedance", value[0]), surface.Number("impedance", value[1])),
            _ => throw surface.Invalid($"'impedance' takes its real and its imaginary part, as in [2, -0.5]."),
        });
    }
}
