using System.Globalization;
using System.Text.RegularExpressions;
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
            await Expect(compare).ToContainTextAsync("MD is lower in well than in <b>ill</b> in 27 voxels, by 0.000");
            await Expect(compare.Locator("tr", new() { HasText = "sex" })).ToContainTextAsync("4 F, 4 M");
            await Expect(compare.Locator(".values circle")).ToHaveCountAsync(ModelStudy.Scans);
            await Expect(compare.Locator(".values circle").Nth(1))
                .ToHaveTextAsync($"sub-01: {lesion.ToString("G4", CultureInfo.InvariantCulture)}");
            await Expect(page.Locator("#findings .values")).ToHaveCountAsync(1 + 2);
            await Expect(page.Locator("#methods")).ToContainTextAsync("adjusting for age (linear) and sex (2 levels)");
            await Expect(page.Locator("#methods")).ToContainTextAsync("a linear relation with age in 16 subjects");
            await Expect(page.Locator("#methods")).Not.ToContainTextAsync("Threshold-free");
            await Expect(page.Locator("b")).ToHaveCountAsync(0);
        });
    }

    [SkippableFact]
    public Task The_report_plots_an_interaction_by_group_and_the_sites_before_and_after()
    {
        string[] steps =
        [
            MapStudy.Import + " units=ms",
            $"{MapStudy.Regions} formula=group*age test=group:age harmonise=site variance=unequal",
        ];
        Results results = bench.Run(bench.Request(MapStudy.Write(bench), steps) with { NoReport = false }).Succeeded();

        return chromium.Visit(Path.Combine(results.Root, JobReport.FileName), async page =>
        {
            ILocator card = page.Locator("#findings > .card");
            await Expect(card)
                .ToContainTextAsync(
                    new Regex(
                        @"the slope of X on age is higher in patient than in control, by 0\.\d+ ms per unit of age"
                    )
                );
            await Expect(card.Locator("h4"))
                .ToHaveTextAsync(["Regions", "Values by age and group", "Sites", "Values by site", "Participants"]);
            await Expect(card.Locator(".values").First.Locator("polyline")).ToHaveCountAsync(2);
            await Expect(card.Locator(".values").First.Locator("circle.series-1")).ToHaveCountAsync(12);
            await Expect(page.Locator("#methods")).ToContainTextAsync("wild cluster bootstrap");
            await Expect(page.Locator("#methods")).ToContainTextAsync("Harmonization of multi-site");
        });
    }

    public void Dispose() => bench.Dispose();
}
