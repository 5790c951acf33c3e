using System.Text.RegularExpressions;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Testing.Nodes;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Cli.Tests.Deployment;

[Collection(nameof(RealNodes))]
[Trait("Category", "Long")]
public sealed class LiveDashboardTests(Chromium chromium) : IClassFixture<Chromium>
{
    private static readonly float RetryTimeout = (float)Wait.Long.TotalMilliseconds;

    [SkippableFact]
    public async Task A_job_advances_a_killed_worker_is_shown_as_lost_and_the_report_opens()
    {
        Surroundings.Require("chromium");
        using var folder = new TempFolder();
        using var cluster = new LoopbackCluster(Child.Product, folder.Root);
        cluster.StartCoordinator();
        Shell.Expect(
            0,
            folder.Root,
            "phantom",
            "cohort",
            "scans",
            "--subjects",
            "12",
            "--size",
            "40x48x36",
            "--volumes",
            "13"
        );
        File.WriteAllText(Directory.GetFiles(folder["scans/sub-03/dwi"], "*.bval").Single(), "0 1000");
        await cluster.Submit(new(folder["scans"], folder["results"], []));

        await chromium.Visit(
            cluster.Client.Server.ToString(),
            async page =>
            {
                Task Shows(string selector, string pattern) =>
                    Expect(page.Locator(selector))
                        .ToContainTextAsync(new Regex(pattern), new() { Timeout = RetryTimeout });
                await Shows("#jobs", @"No worker is up[\s\S]*\b0 of 12");

                int port = LoopbackCluster.FreePort();
                ILocator doomed = page.Locator("#nodes tr", new() { HasText = $"127.0.0.1:{port}" });
                Child worker = cluster.StartWorker("--port", $"{port}");
                await Shows("#jobs", @"[1-9]\d? of 12");
                await Shows("#step-legend", "fit");
                await Expect(doomed).ToContainTextAsync("up");

                worker.Kill();
                cluster.StartWorker();
                await Expect(doomed).ToContainTextAsync("lost", new() { Timeout = RetryTimeout });
                await Shows("#jobs", @"done, 1 failed[\s\S]*11 of 12");
                await Shows("#failures", "sub-03.*bval");

                IPage report = await page.Context.RunAndWaitForPageAsync(() =>
                    page.GetByRole(AriaRole.Link, new() { Name = "Report" }).ClickAsync()
                );
                await Expect(report.Locator("body")).ToContainTextAsync("sub-12");
                await Wait.Until("a picture", () =>
                    report.EvaluateAsync<bool>("[...document.images].some((image) => image.naturalWidth > 0)")
                );
            },
            "503"
        );
    }
}
