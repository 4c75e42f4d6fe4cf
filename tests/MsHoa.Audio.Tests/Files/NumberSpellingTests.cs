using System.Text;
using MsHoa.Audio.Files;

namespace MsHoa.Audio.Tests.Files;

public sealed class NumberSpellingTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("time,x (mm),y,z\n0.5,\"1,250\",0,0", "1,250")]
    [InlineData("time,x (mm),y,z\n0,\"1,250\",0,0", "1,250")]
    [InlineData("time;x (mm);y;z\n0.5;-1,250;0;0", "-1,250")]
    [InlineData("time;x (mm);y;z\n0,5;1.250;0;0", "1.250")]
    public void AMarkThatMayBeOfThousandsIsNamed(string table, string cell) =>
        Fixtures.ShouldBeInvalid(() => PathFile.Read(folder.Write("p.csv", table)), "line 2", $"'{cell}'", "thousands");

    [Theory]
    [InlineData("time,x (mm),y,z\n0.5,\"1,250.0\",0,0")]
    [InlineData("time;x (mm);y;z\n0,5;1.250,0;0;0")]
    [InlineData("time;x;y;z\n0;1,250;0;0")]
    [InlineData("time,x,y,z\n\"0,5\",\"1,250\",0,0")]
    [InlineData("time,x,y,z\n0,1.250,0,0")]
    public void OneThatTheTableExplainsIsRead(string table) =>
        PathFile.Read(folder.Write("p.csv", table)).At(1).Position.X.Should().BeApproximately(1.25, 1e-12);

    [Fact]
    public void AWindowsEllipsisBreaksNoLine() => PathFile
        .Read(folder.Write("p.csv", Encoding.Latin1.GetBytes("A walk\u0085 at last\ntime,x,y,z\n# and then\u0085 9,9,9,9\n0,1,0,0\n")))
        .At(9).Position.X.Should().Be(1);
}
