using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Export;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rooms;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Sources;
using MsHoa.Cli.Output;
using MsHoa.Cli.Plots;

namespace MsHoa.Cli.Commands;

internal sealed partial class DemoCommand : ToolCommand
{
    private const string RoomName = "room.json", PathName = "path.csv", WalkName = "walk.wav";

    /// <summary>Metres within which a source that was found is called by a player's name.</summary>
    private const double SamePlace = 0.3;

    private const double WalkPeakDb = -3;

    private readonly Option<string?> output = Flag.Output("The folder for all that it makes. [default: demo]", "DIR", required: false);

    public DemoCommand()
        : base("demo", "Simulate an ensemble in a room, capture it blind, and leave a page and a walk to hear.", "-o demo") =>
        AddOptions(output);

    [GeneratedRegex(@"^(room\.json|path\.csv|rig\.json|(take|walk|dry-\d)\.wav|scene|page)$")]
    private static partial Regex OwnName { get; }

    protected override void Run(Invocation run)
    {
        string target = run.Get(output) ?? OutputFolder.Unused("demo", run.Force);
        static bool IsDemo(string own) => File.Exists(Path.Combine(own, RoomName)) && File.Exists(Path.Combine(own, WalkName));
        using var folder = new PendingFolder(target, run.Force, "demo", IsDemo, OwnName);
        string In(string name) => Path.Combine(folder.Temporary, name);
        Array.ForEach([RoomName, PathName], name => folder.Add(name, Resource(name)));
        var room = RoomFile.Read(In(RoomName), sampleRate: null, seed: null, files: []);
        var workers = Workers.Limited(run.Threads, run.Cancellation);
        run.Terminal.Track("Simulating the room", progress => room.Write(folder.Temporary, overwrite: false, workers, progress));

        var truth = Players(In(RoomName));
        LocatedSource[] found;
        using (var scene = Capture(run, In(RoomTake.RigName), In(RoomTake.TakeName), In("scene"), truth))
        {
            found = [.. scene.Sources.Select(own => own.Source)];
            var page = new WebPageOptions { Title = "Four players in a simulated room", MaxThreads = run.Threads };
            run.Terminal.Track("Making the page", progress => WebPage.Write(scene, In("page"), page, progress, run.Cancellation));
            Walk(run, scene, In(PathName), In(WalkName));
        }

        folder.Commit();
        Report(run.Terminal, truth, found);
        run.Terminal.Result($"Put on headphones, and open {Path.Combine(target, "page", "index.html")} to walk among the players");
        run.Terminal.Result(
            $"{Path.Combine(target, WalkName)} is one such walk, and {Path.Combine(target, "scene")} has a stem for each player");
    }

    private static byte[] Resource(string name)
    {
        using var stream = typeof(DemoCommand).Assembly.GetManifestResourceStream(name)!;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static LocatedSource[] Players(string room) => Array.ConvertAll(
        JsonFields.Read(room).Objects("sources", "source", RoomResponses.MostSources),
        own => new LocatedSource(
            own.Vector("position") ?? default)
        { Name = CultureInfo.InvariantCulture.TextInfo.ToTitleCase(own.Text("plays") ?? "") });

    /// <summary>The capture knows only the take and the rig as it was measured. The truth then gives the sources their names.</summary>
    private static Scene Capture(Invocation run, string rigFile, string takeFile, string folder, LocatedSource[] truth)
    {
        var rig = RigFile.Read(rigFile);
        using var take = Recording.Open(takeFile, rig);
        var options = new CaptureOptions
        {
            MaxThreads = run.Threads,
            Name = source => Array.Find(truth, player => (player.Position - source.Position).Length < SamePlace)?.Name,
            DrawPlan = found => SourceFigure.FromAbove(rig, found, null),
        };
        return run.Terminal.Track("Capturing", progress => SceneCapture.Run(rig, take, folder, options, progress, run.Cancellation));
    }

    private static void Walk(Invocation run, Scene scene, string pathFile, string walkFile)
    {
        var (path, order) = (PathFile.Read(pathFile), scene.UsualOrder);
        var head = HrtfSet.RigidSphere(scene.SampleRate, maxThreads: run.Threads, cancellationToken: run.Cancellation);
        var decoder = new BinauralDecoder(head, order, scene.SampleRate, maxThreads: run.Threads, cancellationToken: run.Cancellation);
        using var file = new WavWriter(walkFile, channels: 2, scene.SampleRate);
        decoder.Render(ambix =>
            ScenePlayer.Render(scene, path, ambix, order, maxThreads: run.Threads, cancellationToken: run.Cancellation), file.Write);
        file.Amplify(WalkPeakDb - file.PeakDb);
        file.Commit();
    }

    private static void Report(Terminal terminal, LocatedSource[] truth, LocatedSource[] found)
    {
        static string Place(Vector3D own) => $"{own.X,5:F2}, {own.Y,5:F2}, {own.Z,5:F2}";
        string[] Row(LocatedSource player) => Array.Find(found, own => own.Name == player.Name) is { } own
            ? [$"{player.Name}", Place(player.Position), Place(own.Position), $"{100 * (own.Position - player.Position).Length:F0} cm"]
            : [$"{player.Name}", Place(player.Position), "not found", ""];
        var others = found.Where(own => own.Name is null).Select(own => (string[])["No player", "", Place(own.Position), ""]);
        terminal.Table(
            "What was found from the simulated take alone, against the truth",
            ["Player", "True place (m)", "Found at (m)", "Error"],
            truth.Select(Row).Concat(others));
    }
}
