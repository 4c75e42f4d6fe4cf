using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Playwright;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Export;

/// <summary>The system's Chromium, with its own networking switched off. It is started by the first test that opens a page.</summary>
public sealed class Browser : IAsyncLifetime
{
    public const string Program = "chromium";

    private static readonly string[] Arguments =
        ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic", "--no-first-run"];

    private IPlaywright playwright;
    private IBrowser browser;

    /// <summary>What a script that resolves to two ears gives.</summary>
    public static async Task<AudioBuffer> Ears(IPage page, string script)
    {
        string[] ears = await page.EvaluateAsync<string[]>($$"""
            async () => {
                const { sampleRate, left, right } = await ({{script}});
                const text = ear => btoa(Array.from(new Uint8Array(ear.buffer), code => String.fromCharCode(code)).join(""));
                return [`${sampleRate}`, text(left), text(right)];
            }
            """);
        float[] Samples(string text) => MemoryMarshal.Cast<byte, float>(Convert.FromBase64String(text)).ToArray();
        return Checking.Location.Interleaved([Samples(ears[1]), Samples(ears[2])], Convert.ToInt32(ears[0], 10));
    }

    /// <summary>Serves the files of a folder on the loopback address, until the listener is disposed of.</summary>
    public static TcpListener Serve(string folder)
    {
        var listener = new TcpListener(IPAddress.Loopback, 0);
        async Task Answer(TcpClient client)
        {
            using var reader = new StreamReader(client.GetStream());
            string file = Path.Join(folder, (await reader.ReadLineAsync()).Split(' ')[1]);
            while (await reader.ReadLineAsync() is { Length: > 0 })
            {
                // The headers do not matter.
            }

            string type = Path.GetExtension(file) switch { ".js" => "javascript", var other => other[1..] };
            byte[] head = Encoding.ASCII.GetBytes($"HTTP/1.0 200 OK\r\nContent-Type: text/{type}\r\n\r\n");
            await reader.BaseStream.WriteAsync((byte[])[.. head, .. await File.ReadAllBytesAsync(file)]);
        }

        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = Answer(await listener.AcceptTcpClientAsync());
            }
        });
        return listener;
    }

    /// <summary>Opens a page, and notes every address that it asks for and every error that it throws.</summary>
    public async Task<(IPage Page, List<string> Requests, List<string> Errors)> Open(string address, int width = 1100)
    {
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Peer.PathOf(Program), Args = Arguments });
        await Task.WhenAll(browser.Contexts.Select(context => context.CloseAsync()).ToArray());
        var page = await browser.NewPageAsync(new() { ViewportSize = new() { Width = width, Height = 700 } });
        List<string> requests = [], errors = [];
        page.Request += (_, request) => requests.Add(request.Url);
        page.PageError += (_, error) => errors.Add(error);
        await page.GotoAsync(address);
        return (page, requests, errors);
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (browser?.CloseAsync() ?? Task.CompletedTask);
        playwright?.Dispose();
    }
}
