using System.Globalization;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tests.Support;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class FindingReportTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private readonly Bench bench = new();

    [SkippableFact]
    public Task The_report_states_the_finding_and_the_model_and_plots_each_subjects_mean()
    {
        string list = ModelStudy.Write(bench, ("group", scan => scan % 2 == 1 ? "<b>ill</b>" : "well"));
        string[] steps =
        [
            "compare by=group of=md covariates=age,sex permutations=100",
            "regions labels=atlas.nii.gz names=md by=age",
        ];
        Results results = bench.Run(bench.Request(list, steps) with { NoReport = false }).Succeeded();
        double lesion = results.Rows("regions.tsv")[3].Number("md_mean");

        return chromium.Visit(Path.Combine(results.Root, JobReport.FileName), async page =>
        {
            ILocator compare = page.Locator("#findings > .card").First;
            await Expect(compare).ToContainTextAsync("it is lower in well than in <b>ill</b> in 27 voxels");
            await Expect(compare.Locator("tr", new() { HasText = "sex" })).ToContainTextAsync("4 F, 4 M");
            await Expect(compare.Locator(".values circle")).ToHaveCountAsync(ModelStudy.Scans);
            await Expect(compare.Locator(".values circle").Nth(1))
                .ToHaveTextAsync($"sub-01: {lesion.ToString("G4", CultureInfo.InvariantCulture)}");
            await Expect(page.Locator("#findings .values")).ToHaveCountAsync(1 + 2);
            await Expect(page.Locator("#methods")).ToContainTextAsync("allowing for age (linear) and sex (2 levels)");
            await Expect(page.Locator("#methods")).ToContainTextAsync("a linear relation with age in 16 subjects");
            await Expect(page.Locator("#methods")).Not.ToContainTextAsync("Threshold-free");
            await Expect(page.Locator("b")).ToHaveCountAsync(0);
        });
    }

    public void Dispose() => bench.Dispose();
}
