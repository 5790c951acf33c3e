using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace DtiCluster.Testing;

/// <summary>
/// The installed Chromium, as a class fixture. It starts with the first visit, which skips its test if there is none.
/// </summary>
public sealed class Chromium : IAsyncLifetime
{
    // Flags that render WebGL in software, so that no graphics card is needed.
    private static readonly string[] Flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

    private IPlaywright? playwright;
    private IBrowser? browser;

    /// <summary>
    /// Opens a URL or a file and runs the test on it. The test also fails if the page logs an error, throws, opens a
    /// dialog, or makes a request to any other origin. Such a request is never sent.
    /// </summary>
    /// <param name="expectedErrors">
    /// Parts of the console errors that the test provokes on purpose, such as "401".
    /// </param>
    public async Task Visit(string address, Func<IPage, Task> test, params string[] expectedErrors)
    {
        string program = Surroundings.Require("chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Flags });

        var start = new Uri(address);
        var faults = new ConcurrentQueue<string>();
        await using IBrowserContext context = await browser.NewContextAsync(
            new()
            {
                ViewportSize = new() { Width = 1400, Height = 900 },
            }
        );
        await context.RouteAsync(
            url => IsOutside(new Uri(url), start),
            route =>
            {
                faults.Enqueue($"outside request: {route.Request.Url}");
                return route.AbortAsync();
            }
        );

        IPage page = await context.NewPageAsync();
        page.PageError += (_, error) => faults.Enqueue($"exception: {error}");
        page.Dialog += async (_, dialog) =>
        {
            faults.Enqueue($"dialog: {dialog.Message}");
            await dialog.DismissAsync();
        };
        page.Console += (_, message) =>
        {
            if (message.Type == "error" && !expectedErrors.Any(message.Text.Contains))
                faults.Enqueue($"console: {message.Text} ({message.Location})");
        };

        try
        {
            await page.GotoAsync(start.AbsoluteUri);
            await test(page);
        }
        finally
        {
            // An error in the page explains a failed expectation better than the expectation's own message does.
            Assert.True(faults.IsEmpty, string.Join('\n', faults));
        }
    }

    public Task InitializeAsync()
    {
        Assertions.SetDefaultExpectTimeout(30_000);
        return Task.CompletedTask;
    }

    public async Task DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
    }

    private static bool IsOutside(Uri request, Uri start) =>
        request.Scheme is not ("data" or "blob")
        && (request.Scheme, request.Authority) != (start.Scheme, start.Authority);
}
