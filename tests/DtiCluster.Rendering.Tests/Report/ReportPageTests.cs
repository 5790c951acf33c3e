using DtiCluster.Rendering.Report;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Rendering.Tests.Report;

public sealed class ReportPageTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private const string Markup = "</script><!--<img src=x onerror=alert(1)><b>&amp; #?%20+\"' /* data */";

    private readonly TempFolder folder = new();

    [SkippableFact]
    public Task Failures_and_warnings_come_first_and_the_table_sorts_searches_and_leads_to_each_scan() =>
        Open(
            [
                Scan("sub-1", snr: 30),
                Scan("sub-2", snr: 9) with
                {
                    Flags = [new("snr", "It is noisy.")],
                },
                Scan("sub-3", snr: 100),
                Scan("sub-4", snr: null) with
                {
                    Error = "It is cut short.",
                },
            ],
            async page =>
            {
                ILocator names = page.Locator("#table .name");
                ILocator snr = page.GetByRole(AriaRole.Button, new() { Name = "SNR" });
                await Expect(names).ToHaveTextAsync(["sub-4", "sub-2", "sub-1", "sub-3"]);
                await Expect(page.Locator("#table .causes"))
                    .ToHaveTextAsync(["It is cut short.", "It is noisy.", "", ""]);
                await Expect(page.Locator(".plot circle")).ToHaveCountAsync(3);
                await snr.ClickAsync();
                await Expect(names).ToHaveTextAsync(["sub-2", "sub-1", "sub-3", "sub-4"]);
                await snr.ClickAsync();
                await Expect(names).ToHaveTextAsync(["sub-3", "sub-1", "sub-2", "sub-4"]);

                await page.Locator(".plot circle.check").ClickAsync();
                await Expect(page.Locator("h1")).ToHaveTextAsync("sub-2");
                await Expect(page.Locator(".note")).ToHaveTextAsync("It is noisy.");
                await page.Keyboard.PressAsync("ArrowLeft");
                await Expect(page.Locator("h1")).ToHaveTextAsync("sub-1");

                await page.GetByText("All scans").ClickAsync();
                await page.GetByRole(AriaRole.Searchbox).FillAsync("NOISY");
                await Expect(names).ToHaveTextAsync(["sub-2"]);
            }
        );

    [SkippableFact]
    public Task Markup_in_any_text_stays_text()
    {
        var text = new Dictionary<string, string> { [Markup] = Markup, ["snr"] = Markup };
        ReportScan scan = new(
            Markup,
            Markup,
            [Markup],
            [new("snr", Markup)],
            text,
            text,
            [$"javascript:alert(1)//{Markup}"]
        );
        ReportResult result = new(
            Markup,
            Markup,
            [Markup],
            Markup,
            new(
                [
                    new(
                        Markup,
                        Markup,
                        [
                            [Markup],
                            [Markup],
                        ]
                    ),
                ],
                new(Markup, Markup, [Markup], [Markup], [0], [0], [new(Markup, Markup, [1])])
            ),
            []
        );
        ReportMethods methods = new(Markup, [Markup], [Markup]);
        return Open(
            Data([scan]) with
            {
                Title = Markup,
                Warnings = [Markup],
                Results = [result],
                Methods = methods,
            },
            async page =>
            {
                await Expect(page.Locator("#table .name")).ToHaveTextAsync(Markup);
                await Expect(page.Locator("#table .causes p")).ToHaveTextAsync([Markup, Markup, Markup]);
                await Expect(page.Locator("b, img")).ToHaveCountAsync(0);
                await page.Locator("#table .name a").ClickAsync();
                await Expect(page.Locator(".note.failed")).ToHaveTextAsync(Markup);
                await Expect(page.Locator("b, img")).ToHaveCountAsync(0);
                Assert.Equal("file:", await page.Locator(".facts a").EvaluateAsync<string>("link => link.protocol"));
            }
        );
    }

    [SkippableFact]
    public Task Five_thousand_scans_make_a_small_document_and_every_one_can_be_reached() =>
        Open([.. Enumerable.Range(1, 5000).Select(n => Scan($"sub-{n}", 20 + n % 17))], async page =>
        {
            await Expect(page.GetByText("1–100 of 5,000 scans")).ToBeVisibleAsync();
            Assert.InRange(await page.Locator("*").CountAsync(), 100, 2000);
            await page.GetByRole(AriaRole.Button, new() { Name = "Next" }).ClickAsync();
            await Expect(page.Locator("#table .name").First).ToHaveTextAsync("sub-101");
            await page.GetByText("Show as pictures").ClickAsync();
            await page.GetByRole(AriaRole.Searchbox).FillAsync("sub-5000");
            await page.Locator(".gallery a").ClickAsync();
            await Expect(page.Locator(".plot .chosen")).ToHaveTextAsync("sub-5000: 22.0");
        });

    public void Dispose() => folder.Dispose();

    private static ReportScan Scan(string source, int? snr) =>
        new(
            source,
            null,
            [],
            [],
            snr is null ? [] : new Dictionary<string, string> { ["snr"] = $"{snr}" },
            new Dictionary<string, string>(),
            []
        );

    private static ReportData Data(ReportScan[] scans) =>
        new("study", "DtiCluster", [], [new("snr", "SNR", "", 1, 1, "")], scans, [], new("", [], []));

    private Task Open(ReportScan[] scans, Func<IPage, Task> test) => Open(Data(scans), test);

    private Task Open(ReportData data, Func<IPage, Task> test)
    {
        using (FileStream stream = File.Create(folder["report.html"]))
            ReportPage.Write(stream, data);
        return chromium.Visit(folder["report.html"], test);
    }
}
