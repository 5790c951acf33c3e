using DtiCluster.Engine.Messages;
using DtiCluster.Server.Tests.Support;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Server.Tests.Dashboard;

public sealed class DashboardTests(Chromium chromium) : ApiFixture, IClassFixture<Chromium>
{
    [SkippableFact]
    public Task It_asks_for_the_token_until_it_has_the_right_one() =>
        chromium.Visit(
            Host.Address.ToString(),
            async page =>
            {
                await SignIn(page, "wrong");
                await Expect(page.Locator("#sign-in")).ToContainTextAsync("not its token");
                await SignIn(page, Token);
                await Expect(page.Locator("#no-jobs")).ToBeVisibleAsync();

                await page.ReloadAsync();
                await Expect(page.Locator("#no-jobs")).ToBeVisibleAsync();
            },
            "401"
        );

    [SkippableFact]
    public Task It_shows_users_text_as_text_and_cancels_on_the_second_click() => Watch("dfw", async page =>
        {
            const string Markup = "<img src=x onerror=alert(1)>";
            (Cluster.Cause, Cluster.Request) = (Markup, Cluster.Request! with { Output = $"/data/{Markup}" });
            await Expect(page.Locator("#failures dd")).ToHaveTextAsync(Markup);
            await Expect(page.Locator("#chosen-name")).ToContainTextAsync(Markup);

            await page.GetByText("Cancel", new() { Exact = true }).ClickAsync();
            Assert.Equal(JobState.Running, Cluster.State);
            await page.GetByText("Really cancel").ClickAsync();
            await Expect(page.Locator("#jobs .state")).ToHaveTextAsync("cancelled");
        });

    [SkippableFact]
    public Task It_outlasts_the_coordinator() =>
        Watch(
            "dww",
            async page =>
            {
                await Host.DisposeAsync();
                await Expect(page.Locator("#connection")).ToHaveTextAsync("Reconnecting");

                Cluster.Grid = "ddw";
                await Listen(Host.Address.Port);
                await Expect(page.Locator("#connection")).ToHaveTextAsync("Live");
                await Expect(page.Locator("#jobs")).ToContainTextAsync("2 of 3");
            },
            "ERR_"
        );

    [SkippableFact]
    public Task Ten_thousand_scans_and_a_hundred_workers_make_a_small_page() =>
        Watch(string.Concat(Enumerable.Repeat("dddddfrwww", 1000)), async page =>
        {
            DateTimeOffset now = DateTimeOffset.UtcNow;
            TaskSpan[] spans =
            [
                .. Enumerable
                    .Range(0, 40)
                    .Select(i => new TaskSpan(
                        "job-1",
                        $"sub-{i / 4}",
                        $"step {i % 4}",
                        now.AddSeconds(-i - 1),
                        now.AddSeconds(-i)
                    )),
            ];
            Cluster.Members =
            [
                .. Enumerable
                    .Range(0, 100)
                    .Select(i => new NodeView(
                        $"worker-{i}:4053",
                        NodeRole.Worker,
                        NodeStatus.Up,
                        new(4, 1 << 30),
                        new(3, 1 << 29, 1 << 30, i),
                        0,
                        false
                    )),
            ];
            Cluster.Work = [.. Cluster.Members.Select(worker => new WorkerTimeline(worker.Address, spans))];

            await Expect(page.Locator("#nodes tr")).ToHaveCountAsync(100);
            await Expect(page.Locator("#step-legend li")).ToHaveCountAsync(4);
            await Expect(page.Locator("#scan-legend")).ToContainTextAsync("5,000 done");
            await Expect(page.Locator("#failures-note")).ToContainTextAsync("900 more");
            Assert.InRange(await page.Locator("*").CountAsync(), 0, 3000);

            await page.Locator("#scans")
                .HoverAsync(
                    new()
                    {
                        Position = new() { X = 1, Y = 1 },
                    }
                );
            await Expect(page.Locator("#scans")).ToHaveAttributeAsync("title", "sub-0: done");
        });

    private static async Task SignIn(IPage page, string token)
    {
        await page.GetByLabel("Token").FillAsync(token);
        await page.GetByLabel("Token").PressAsync("Enter");
    }

    private Task Watch(string grid, Func<IPage, Task> test, params string[] expectedErrors)
    {
        Cluster.Request = new(Input, Output, ["maps"]);
        Cluster.Grid = grid;
        return chromium.Visit(
            Host.Address.ToString(),
            async page =>
            {
                await SignIn(page, Token);
                await Expect(page.Locator("#jobs tr")).ToHaveCountAsync(1);
                await test(page);
            },
            ["401", .. expectedErrors]
        );
    }
}
