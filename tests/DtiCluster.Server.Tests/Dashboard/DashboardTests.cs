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
    public Task It_shows_users_text_as_text_and_cancels_on_confirmation_but_not_on_a_double_click() =>
        Watch("dfw", async page =>
        {
            const string Markup = "<img src=x onerror=alert(1)>";
            (Cluster.Cause, Cluster.Request) = (Markup, Cluster.Request! with { Output = $"/data/{Markup}" });
            await Expect(page.Locator("#failures dd")).ToHaveTextAsync(Markup);
            await Expect(page.Locator("#chosen-name")).ToContainTextAsync(Markup);
            await Expect(page.Locator("#attention-name")).ToContainTextAsync($"{Markup} · job job-1 · 2 Jan 2026");

            await page.GetByText("Cancel", new() { Exact = true }).DblClickAsync();
            await Expect(page.GetByText("Really cancel")).ToBeEnabledAsync();
            Assert.Equal(JobState.Running, Cluster.State);
            await page.GetByText("Really cancel").ClickAsync();
            await Expect(page.Locator("#jobs .state")).ToHaveTextAsync("cancelled");
        });

    [SkippableFact]
    public Task Warnings_exclusions_lost_workers_and_stuck_scaling_are_prominent() => Watch("dDd", async page =>
        {
            Cluster.Cause = "The gradients look flipped along x.";
            Cluster.State = JobState.Done;
            Cluster.Excluded = [new("sub-9", "severe motion")];
            Cluster.ScalingProblem = "2 pods are Pending.";
            Cluster.Notices = ["The worker at a:1 was lost."];
            Cluster.Members = [new("a:1", NodeRole.Worker, NodeStatus.Lost, null, null, 0, false)];

            await Expect(page.Locator("#jobs")).ToContainTextAsync("done, 1 warning, 1 excluded");
            await Expect(page.Locator("#excluded")).ToHaveTextAsync("sub-9severe motion");
            await Expect(page.Locator("#scaling-problem")).ToHaveTextAsync("2 pods are Pending.");
            await Expect(page.Locator("#jobs .state")).ToHaveAttributeAsync("data-state", "warning");
            await Expect(page.Locator("#warnings")).ToContainTextAsync("sub-1The gradients look flipped");
            await Expect(page.Locator("#scan-legend")).ToContainTextAsync("1 with warnings");
            await Expect(page.Locator("#notices")).ToContainTextAsync("a:1 was lost");
            await Expect(page.Locator("#node-problems")).ToHaveTextAsync("1 node is lost: worker a:1.");
            await Expect(page.Locator("#node-problems")).ToBeInViewportAsync();
        });

    [SkippableFact]
    public Task Old_jobs_keep_their_counts_and_all_can_be_reached() => Watch("ddsf", async page =>
        {
            (Cluster.State, Cluster.HoldsItems, Cluster.OlderJobs) = (JobState.Done, false, 100);
            Cluster.Adjust = job => job with { SupersededBy = "job-0" };
            await Expect(page.Locator("#jobs tr").First).ToContainTextAsync("folder reused by job job-0");
            await Expect(page.Locator("#scan-legend li")).ToHaveTextAsync(["2 done", "1 skipped", "1 failed"]);
            for (int first = 21; first <= 101; first += 20)
            {
                await page.Locator("#older").ClickAsync();
                await Expect(page.Locator("#pager")).ToContainTextAsync($"{first} to");
            }

            await Expect(page.Locator("#attention-name")).ToContainTextAsync("job job-101");
            await Expect(page.Locator("#older")).ToBeDisabledAsync();
        });

    [SkippableTheory]
    [InlineData(360)]
    [InlineData(1000)]
    public Task A_long_name_does_not_hide_the_actions(int width) => Watch("dw", async page =>
        {
            await page.SetViewportSizeAsync(width, 900);
            Cluster.Request = Cluster.Request! with { Output = $"/data/{new string('x', 250)}" };
            await Expect(page.Locator("#chosen-name")).ToContainTextAsync("xxx");
            await Expect(page.GetByText("Cancel", new() { Exact = true })).ToBeInViewportAsync(new() { Ratio = 1 });
            Assert.Equal(width, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        });

    [SkippableFact]
    public Task An_error_message_disappears_when_it_no_longer_applies() =>
        Watch(
            "dw",
            async page =>
            {
                Cluster.RejectsCancellation = true;
                await page.GetByText("Cancel", new() { Exact = true }).ClickAsync();
                await page.GetByText("Really cancel").ClickAsync();
                await Expect(page.Locator("#jobs")).ToContainTextAsync("was not cancelled");
                Cluster.State = JobState.Done;
                await Expect(page.Locator("#jobs .state")).ToHaveTextAsync("done");
                Assert.DoesNotContain("was not cancelled", await page.Locator("body").InnerTextAsync());
            },
            "503"
        );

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
