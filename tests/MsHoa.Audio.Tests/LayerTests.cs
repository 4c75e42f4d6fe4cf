using System.Reflection;
using System.Reflection.Emit;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Scattering;
using MsHoa.Translation;

namespace MsHoa.Audio.Tests;

/// <summary>Each folder of a library uses only the folders before it, as its compiled code shows.</summary>
public class LayerTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;

    private static readonly Dictionary<short, OpCode> Codes =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)).ToDictionary(code => code.Value);

    [Theory]
    [InlineData("MsHoa", "Dense Functions Geometry Translation Fields Scattering Encoders Estimation Evaluation")]
    [InlineData(
        "MsHoa.Audio",
        "Singles Streaming Rigs Work Filters Simulation Evaluation Motion Binaural Calibration Jobs Locating Checking Separating Files "
            + "Scenes Sources Performing Rooms Export")]
    public void AFolderUsesOnlyThoseBeforeIt(string library, string folders)
    {
        var assembly = Assembly.Load(library);
        string[] layers = [library, .. folders.Split(' ').Select(name => $"{library}.{name}")];
        var types = assembly.GetTypes().Where(type => type.Namespace?.StartsWith("MsHoa", StringComparison.Ordinal) == true).ToArray();
        types.Select(type => type.Namespace).Distinct().Should().BeEquivalentTo(layers);
        var uses = (
            from type in types
            from used in UsedBy(type).SelectMany(Parts).Where(used => used.Assembly == assembly && !used.IsGenericParameter).Distinct()
            select (
                Text: $"{type} uses {used}",
                Step: Array.IndexOf(layers, FolderOf(used)) - Array.IndexOf(layers, FolderOf(type)))).ToArray();
        uses.Should().Contain(use => use.Step < 0);
        uses.Where(use => use.Step > 0).Select(use => use.Text).Should().BeEmpty();
    }

    [Fact]
    public void TheAudioPackageIsAClientOfTheLibrary()
    {
        var types = Assembly.Load("MsHoa.Audio").GetTypes();
        types.SelectMany(UsedBy).SelectMany(Parts).Distinct().Should().Contain([typeof(RigResponse), typeof(AmbisonicEncoder)])
            .And.NotContain([typeof(InverseProblem), typeof(ForwardProblem), typeof(IForwardMap), typeof(BlockSystem), typeof(WaveBasis)]);

        // Only the kernels that follow a listener in single precision may use the library's tables.
        types.Where(type => type.Namespace != "MsHoa.Audio.Singles").SelectMany(UsedBy).SelectMany(Parts).Distinct()
            .Should().NotContain([typeof(CoaxialTable), typeof(AxisSwap), typeof(RotationSteps)]);
    }

    /// <summary>A released type keeps its namespace, wherever it stands.</summary>
    private static string FolderOf(Type type) =>
        type.FullName?.StartsWith("MsHoa.Audio.Sources.LocatedSource", StringComparison.Ordinal) == true
            ? "MsHoa.Audio.Locating"
            : type.Namespace;

    private static IEnumerable<Type> Parts(Type type) =>
        type.HasElementType ? Parts(type.GetElementType()) : type.GenericTypeArguments.SelectMany(Parts).Append(type);

    private static IEnumerable<Type> UsedBy(Type type) =>
    [
        .. type.GetInterfaces().Append(type.BaseType).OfType<Type>(),
        .. type.GetFields(Declared).Select(field => field.FieldType),
        .. type.GetMethods(Declared).Select(method => method.ReturnType),
        .. type.GetMembers(Declared).OfType<MethodBase>()
            .SelectMany(method => method.GetParameters().Select(parameter => parameter.ParameterType).Concat(InBody(method))),
    ];

    private static IEnumerable<Type> InBody(MethodBase method)
    {
        byte[] body = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < body.Length;)
        {
            var code = Codes[body[at] == 0xFE ? (short)(0xFE00 | body[at + 1]) : body[at]];
            at += code.Size;
            if (code.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                var member = method.Module.ResolveMember(
                    BitConverter.ToInt32(body, at), method.DeclaringType.GetGenericArguments(), method.IsGenericMethod
                        ? method.GetGenericArguments()
                        : null);
                yield return member as Type ?? member.DeclaringType;
            }

            at += code.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(body, at),
                _ => 4,
            };
        }
    }
}
