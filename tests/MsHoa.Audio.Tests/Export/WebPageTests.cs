using System.Text.RegularExpressions;
using Microsoft.Playwright;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Export;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Export;

public sealed class WebPageTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const int Rate = 48_000;
    private const string Markup = "</script><img src=x onerror=\"window.hacked=1\">'\u2028 ${x}";

    private static readonly Lazy<HrtfSet> Head = new(() => HrtfSet.RigidSphere());

    private readonly TemporaryFolder folder = new();

    private string Address => new Uri(folder["page/index.html"]).AbsoluteUri;

    public void Dispose() => folder.Dispose();

    [PeerFact(Browser.Program)]
    public async Task EachEarIsThatOfTheRendererInEveryOctave()
    {
        const int Frames = 3 * Rate;
        var random = new Random(1);
        AudioBuffer Noise(int channels, double level) => new(random.Noise(Frames * channels, level), channels, Rate);
        double[] fromLeft = Ambisonics.PlaneWaveGains(new(0.2, 1, 0.3), 3);
        var wave =
            new AudioBuffer(random.Noise(Frames).SelectMany(sample => fromLeft.Select(gain => (float)gain * sample)).ToArray(), 16, Rate);
        var scene = new Scene(
            [
                new(new(new(1, 1, 0.3)), Noise(1, 0.1)) { GainDb = -4 },
                new(new(new(-2, -1, 0)) { Path = [(0, new(-2, -1, 0)), (3, new(0, -2, 0))], From = 1.5 }, Noise(1, 0.1)),
                new(new(new(0, -10_000, 2000)), Noise(1, 0.01)),
            ],
            [new(default, Noise(16, 0.01)), new(new(4, 0, 0), wave) { GainDb = 3 }, new(new(-2, 0, 0), Noise(4, 0.02))]);
        var page = await Open(scene);
        var decoder = new BinauralDecoder(Head.Value, 3);
        (double, double, double, double)[] poses = [(0, 0, 0, 0), (1.05, 1, 0.3, 60), (2.1, 0, 0, -100), (4, 0, 0, 180), (-1, -1, 0.5, 20)];
        foreach (var (x, y, z, yaw) in poses)
        {
            var pose = new ListenerPath((0, new(new(x, y, z), Orientation.FromYawPitchRoll(yaw))));
            var right = AudioBuffer.Collect(2, Rate, sink => decoder.Render(ambix => ScenePlayer.Render(scene, pose, ambix), sink));
            var heard = await Browser.Ears(
                page, FormattableString.Invariant($"mshoa.render({{ position: [{x}, {y}, {z}], yaw: {yaw}, from: 1, seconds: 1.3 }})"));
            for (int ear = 0; ear < 2; ear++)
            {
                var ours = Signals.Spectrum(heard.Channel(ear), 65_536);
                var theirs = Signals.Spectrum(right.Channel(ear)[Rate..][..(int)heard.Length], 65_536);
                var errors = Octaves(ours).Zip(Octaves(theirs), (one, other) => Math.Abs(Signals.Decibels(one / other)));
                Figures.Record("Page against the renderer, worst octave", errors.Max()).Should().BeLessThan(1.5);

                // The waveforms agree too, so the page is in step and has each source's delay.
                ours[100..2000].ShouldMatch(theirs[100..2000], 0.5);
            }
        }
    }

    /// <summary>
    /// The page's own mixer is sent from one side of a source and a bed to the other, at once, across a joint of two chunks.
    /// </summary>
    [PeerFact(Browser.Program)]
    public async Task AWalkHasNoClick()
    {
        var tone =
            new AudioBuffer(Enumerable.Range(0, 3 * Rate).Select(frame => 0.1f * (float)double.SinPi(frame / 48.0)).ToArray(), 1, Rate);
        var page = await Open(new([new(new(new(0.5, 0, 0)), tone)], [new(new(-1, 0, 0), tone), new(new(1, 0, 0), tone) { GainDb = -9 }]));
        var heard = await Browser.Ears(page, """
            (async () => {
                const context = new OfflineAudioContext(2, 65536, 48000), tape = new Tape();
                const mixer = new Mixer(tape, 60000, [-1, 0, 0], [1, 1]), ears = new Ears(context, context.destination, 0);
                await tape.hold(mixer.needs(65536));
                for (let block = 0; block < 4; block++) {
                    const buffer = context.createBuffer(16, 16384, 48000);
                    mixer.mix(buffer, [block % 2 ? -1 : 1.5, 0, 0], [block < 3 ? 1 : 0, 1]);
                    const source = new AudioBufferSourceNode(context, { buffer });
                    source.connect(ears.input);
                    source.start(block * 16384 / 48000);
                }
                context.suspend(0.5).then(() => { ears.turnTo(120); context.resume(); });
                const sound = await context.startRendering();
                return { sampleRate: 48000, left: sound.getChannelData(0), right: sound.getChannelData(1) };
            })()
            """);
        var (window, left) = (MathNet.Numerics.Window.Hann(1024), heard.Channel(0));
        double Treble(int start)
        {
            var powers = Octaves(Signals.Spectrum(window.Select((weight, frame) => (float)weight * left[start + frame]), 1024));
            return Signals.Decibels(powers[^3..].Sum() / powers.Sum());
        }

        Figures.Record("Page, treble of a walk", Enumerable.Range(4, 120).Max(frame => Treble(512 * frame))).Should().BeLessThan(-45);
    }

    [PeerFact(Browser.Program)]
    public async Task ItPlaysAndWalksByKeyboardAloneFromAHostAndAsksNothingOfAnother()
    {
        WebPage.Write(Duo(seconds: 30), folder["page"], new() { Hrtfs = Head.Value });
        using var host = Browser.Serve(folder["page"]);
        var (page, requests, errors) = await browser.Open($"http://{host.LocalEndpoint}/index.html");
        async Task Press(params string[] keys)
        {
            foreach (string key in keys)
            {
                await page.Keyboard.PressAsync(key);
            }
        }

        await Press("Tab", "Enter");
        await Shows(page, "#clock", "^0:0[1-9] / 0:30$");
        await Press("Tab", "ArrowRight", "ArrowRight", "ArrowRight");
        await Shows(page, "#clock", "^0:(1[6-9]|2.) /");
        await Shows(page, "#where", "^1.0 m ahead: Near");
        await Press("Tab", "ArrowUp", "w");
        await Shows(page, "#where", @"^0\.\d m");
        await Press("Tab", "Enter", "Enter", "Enter");
        await Shows(page, "#where", "on your right");
        await Press("Tab", "Tab", "Tab", "Space");
        await Assertions.Expect(page.Locator("li.silent .name")).ToHaveTextAsync(["Source 2"]);
        await page.WaitForFunctionAsync(
            "() => [...document.querySelectorAll('.meter span')].map(bar => bar.getBoundingClientRect().width > 0) == 'true,false'");
        errors.Should().BeEmpty();

        // Where the jump lands depends on how long it had played, as the clock above allows.
        requests.Should().Contain(url => Regex.IsMatch(url, @"/audio/(8|9|1\d)\.js$"));
        requests.Should().OnlyContain(url => url.StartsWith($"http://{host.LocalEndpoint}/", StringComparison.Ordinal));
    }

    [PeerFact(Browser.Program)]
    public async Task OnAPhoneItFitsIsDraggedAndTurnedAndNamesStayText()
    {
        WebPage.Write(Duo(seconds: 1, Markup), folder["page"], new() { Hrtfs = Head.Value, Title = Markup });
        var (page, _, errors) = await browser.Open(Address, width: 320);
        (await page.Locator(".name").First.TextContentAsync()).Should().Be(Markup);
        (await page.Locator("h1").TextContentAsync()).Should().Be(Markup);
        (await page.EvaluateAsync<string>("[window.hacked, document.images.length, document.documentElement.scrollWidth].join()"))
            .Should().Be(",0,320");

        await page.EvaluateAsync(
            "[10, 100].forEach(alpha => dispatchEvent(new DeviceOrientationEvent('deviceorientation', { alpha, beta: 60, gamma: 0 })))");
        await Shows(page, "#where", "^1.0 m on your right");
        await page.Locator(".source circle:not(.halo)").Last.ClickAsync(new() { Force = true });
        await Shows(page, "#where", "^0.0 m .*Source 2");
        errors.Should().BeEmpty();
    }

    [PeerFact(Browser.Program)]
    public async Task ItKeepsOnlyTheChunksAtHandAndNamesOneThatIsMissing()
    {
        var page = await Open(Duo(seconds: 9));
        (await page.EvaluateAsync<string>("""
            async () => {
                const tape = new Tape(), [early, late] = [[[0, 1000]], [[300000, 301000]]];
                await tape.hold(early);
                const before = tape.has(early);
                await tape.hold(late);
                return [before, tape.has(early), tape.has(late), document.querySelectorAll("script[src='audio/3.js']").length].join();
            }
            """)).Should().Be("true,false,true,0");
        File.Delete(folder["page/audio/1.js"]);
        await page.ClickAsync("#play");
        await Shows(page, "#trouble", "audio/1.js is missing");
    }

    [Fact]
    public void FiveMinutesOfFourStemsAndFourBedsComeToUnder100MB()
    {
        var random = new Random(1);
        AudioBuffer Noise(int channels) => new(random.Noise(Chunks.Frames * channels), channels, Rate);
        var parts = Enumerable.Range(1, 4).Select(index => new Vector3D(index, 0, 0)).ToArray();
        var scene = new Scene(parts.Select(own => new SceneSource(new(own), Noise(1))), parts.Select(own => new SceneBed(own, Noise(16))));
        WebPage.Write(scene, folder["page"], new() { Hrtfs = Head.Value });
        long chunk = new FileInfo(folder["page/audio/0.js"]).Length;
        long all = new DirectoryInfo(folder["page"]).EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length);
        Figures.Record("Page, megabytes for five minutes", (all + (300.0 * Rate / Chunks.Frames - 1) * chunk) / 1e6)
            .Should().BeLessThan(100);
    }

    [Fact]
    public void OnlyAPageIsEverReplaced()
    {
        var (scene, options) = (Duo(seconds: 1), new WebPageOptions { Hrtfs = Head.Value, Overwrite = true });
        Directory.CreateDirectory(folder["page"]);
        folder.Write("page/index.html", "mine");
        Assert.Throws<IOException>(() => WebPage.Write(scene, folder["page"], options)).Message.Should().Contain("not a page");
        WebPage.Write(scene, folder["other"], options);
        folder.Write("other/CNAME", "mine");
        WebPage.Write(scene, folder["other"], options);
        File.ReadAllText(folder["other/CNAME"]).Should().Be("mine");
    }

    /// <summary>The powers from 63 Hz to 16 kHz.</summary>
    private static double[] Octaves(Complex[] spectrum) =>
    [
        .. from octave in Enumerable.Range(-4, 9)
           let hertz = 1000 * Math.Pow(2, octave)
           select Signals.Bins(hertz / Math.Sqrt(2), hertz * Math.Sqrt(2), 2 * (spectrum.Length - 1), Rate)
               .Sum(bin => Math.Pow(spectrum[bin].Magnitude, 2)),
    ];

    private static Scene Duo(int seconds, string name = "Near")
    {
        var noise = new AudioBuffer(new Random(1).Noise(seconds * 8000), 1, 8000);
        return new([new(new(new(1, 0, 0)) { Name = name }, noise), new(new(new(-2, 1, 0)), noise)], []);
    }

    /// <summary>The wait only turns a page that is stuck into a failure.</summary>
    private static Task Shows(IPage page, string selector, string pattern) =>
        Assertions.Expect(page.Locator(selector)).ToHaveTextAsync(new Regex(pattern), new() { Timeout = 60_000 });

    private async Task<IPage> Open(Scene scene)
    {
        WebPage.Write(scene, folder["page"], new() { Hrtfs = Head.Value });
        return (await browser.Open(Address)).Page;
    }
}
