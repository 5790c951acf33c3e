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

    /// <summary>Records the job's row at every change, so that no state can be missed between two polls.</summary>
    private const string Recorder = """
        window.seen = [];
        new MutationObserver(() => {
          const part = (name) => document.querySelector(`#jobs [data-part="${name}"]`);
          if (part("bar"))
            seen.push([part("bar").ariaValueNow, part("state").textContent, part("stage").textContent, document.querySelector("#figure-backlog").textContent]);
        }).observe(document.querySelector("main"), { subtree: true, attributes: true, childList: true });
        """;

    [SkippableFact]
    public async Task The_bar_of_a_job_with_a_template_and_a_test_never_goes_back_or_fills_early()
    {
        Surroundings.Require("chromium");
        using var folder = new TempFolder();
        using var cluster = new LoopbackCluster(Child.Product, folder.Root);
        cluster.StartCoordinator();
        Shell.Expect(0, folder.Root, "phantom", "study", "scans", "--subjects", "6");
        string id = await cluster.Submit(
            new(folder["scans"], folder["results"], ["register to=cohort", "compare by=group of=fa"])
        );

        await chromium.Visit(
            cluster.Client.Server.ToString(),
            async page =>
            {
                await page.EvaluateAsync(Recorder);
                cluster.StartWorker();
                await Expect(page.Locator("#jobs .state"))
                    .ToHaveTextAsync("done", new() { Timeout = 2 * RetryTimeout });
                await Expect(page.Locator("#steps")).ToContainTextAsync("register to=cohort");
                await Expect(page.Locator("#stages li").Last).ToContainTextAsync("compare");
                await Expect(page.Locator("#scan-legend")).Not.ToContainTextAsync("not finished");

                var seen = (await page.EvaluateAsync<string[][]>("seen"))
                    .Select(row =>
                        (Percent: double.Parse(row[0], null), State: row[1], Stage: row[2], ScansToGo: row[3])
                    )
                    .ToList();
                Assert.Equal(seen.Select(row => row.Percent).Order(), seen.Select(row => row.Percent));
                Assert.All(seen, row => Assert.Equal(row.State == "done", row.Percent == 100));
                Assert.All(seen, row => Assert.InRange(int.Parse(row.ScansToGo, null), 0, 6));

                // The slow nonlinear rounds and every scan's final registration all come after the second round.
                Assert.All(seen.Where(row => Regex.IsMatch(row.Stage, "^stage [1-6] of")), row =>
                    Assert.InRange(row.Percent, 0, 50)
                );
                var rounds = seen.FindAll(row => Regex.IsMatch(row.Stage, @"^stage \d+ of \d+: register, round \d$"));
                Assert.NotEmpty(rounds);
                Assert.All(rounds, row => Assert.Equal("6", row.ScansToGo));
            },
            "503"
        );
        Assert.Equal(6, (await cluster.Client.Job(id, default)).Job.Tally.Done);
    }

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
