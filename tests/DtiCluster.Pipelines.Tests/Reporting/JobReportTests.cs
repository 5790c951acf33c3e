using DtiCluster.Contracts;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Steps;
using DtiCluster.Pipelines.Tests.Support;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Pipelines.Tests.Reporting;

public sealed class JobReportTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    // The acquisition, the residuals and the mosaic.
    private const int PicturesOfTheVolumes = 3;

    private readonly Bench bench = new();

    [SkippableFact]
    public async Task A_studys_report_shows_its_failure_its_scans_and_its_groups_results_whatever_the_worker_group()
    {
        var phantom = new DiffusionPhantom(new Shape(16, 20, 14)) { Volumes = 13 };
        new PhantomFiles(bench.Storage).WriteCohort(bench.Folder["in"], phantom, subjects: 13, withMasks: true);
        bench.Folder.Write("in/sub-13/dwi/sub-13_dwi.bval", "<b>0</b>");
        string labels = TestScans.WriteImage(bench.Folder["labels.nii.gz"], phantom.Grid, 1, (x, _, _, _) =>
            x < 8 ? 3 : 4
        );
        string[] steps =
        [
            "edges",
            "diffusion-map scope=cohort landmarks=64",
            $"regions labels={labels}",
            "template",
            "compare by=group permutations=200",
        ];
        Results results = bench.Run(bench.Request("in", steps) with { NoReport = false });
        results.AssertSameBytes(
            bench.Run(bench.Request("in", steps) with { NoReport = false, TileSlices = 3 }, members: 2)
        );

        await chromium.Visit(Path.Combine(results.Root, JobReport.FileName), async page =>
        {
            await Expect(page.Locator("#table tbody").First).ToContainTextAsync("<b>0</b>");
            await Expect(page.Locator("main"))
                .ToContainTextAsync("between control (6 subjects) and patient (6 subjects)");
            await Expect(
                    page.Locator(":is(#findings, #cohort) > .card", new() { HasText = "regions labels" })
                        .Locator("td:nth-child(-n+2)")
                )
                .ToHaveTextAsync(["3", "12", "4", "12"]);
            await Expect(page.Locator("#methods")).ToContainTextAsync("12 scans were processed");
            await ExpectPictures(page, ":is(#findings, #cohort) img", 2);
            await ExpectPictures(page, "#table img", 12);
            await page.GetByRole(AriaRole.Link, new() { Name = "sub-02", Exact = true }).ClickAsync();
            await ExpectPictures(page, ".picture img", 3 + PicturesOfTheVolumes);
        });
    }

    [SkippableFact]
    public Task A_file_name_with_markup_stays_text_and_its_pictures_are_found()
    {
        const string Name = "<img src=x onerror=alert(1)> #1?%41";
        Results results = bench
            .Run(bench.Request(TestScans.WriteDwi(bench.Folder[Name]), "maps") with { NoReport = false })
            .Succeeded();
        return chromium.Visit(Path.Combine(results.Root, JobReport.FileName), async page =>
        {
            await Expect(page.Locator("h1")).ToHaveTextAsync($"{Name}_dwi.nii.gz");
            await page.Locator("#table .name a").ClickAsync();
            await ExpectPictures(page, ".picture img", 1 + PicturesOfTheVolumes);
        });
    }

    [Fact]
    public void A_rerun_adds_the_pictures_that_no_report_left_out_and_then_does_nothing()
    {
        JobRequest without = bench.Request(TestScans.WriteDwi(bench.Folder["scan"]), "maps");
        JobRequest with = without with { NoReport = false };

        Assert.DoesNotContain(bench.Run(without).Files, file => Path.GetExtension(file) is ".jpg" or ".html");
        Assert.Contains("scan_overview.jpg", bench.Run(with).Files);
        Assert.Equal(ItemStatus.Skipped, bench.Run(with).Outcomes[0].Status);
        Assert.Equal(ItemStatus.Skipped, bench.Run(without).Outcomes[0].Status);
        Assert.Contains("earlier run", Assert.Single(JobReport.Leftover(bench.Storage, without)));
    }

    [Fact]
    public void The_methods_describe_the_steps_that_ran_and_cite_their_sources()
    {
        var pipeline = Pipeline.Parse(["smooth fwhm=6", "save", "template"], "/");
        ScanRow given = new("", new Dictionary<string, string>(), null, [], []);
        ScanRow fitted = given with { Measures = new() { ["fit_residual"] = "0" } };

        var fromScans = MethodsSection.Of(pipeline, [fitted], []);
        var fromTensors = MethodsSection.Of(pipeline, [given], [pipeline.Calls[2]]);

        Assert.Equal([Literature.LogEuclidean, Literature.TensorEstimation, Literature.WeightedFit], fromScans.Works);
        Assert.Matches(
            @"weighted least squares .* \(Basser et al\., 1994; Veraart et al\., 2013\)\. .* FWHM of 6 mm \(Arsigny et al\., 2006\)\. A template ",
            fromScans.Paragraph
        );
        Assert.Equal([Literature.LogEuclidean], fromTensors.Works);
        Assert.DoesNotMatch("fitted|template", fromTensors.Paragraph);
    }

    public void Dispose() => bench.Dispose();

    private static async Task ExpectPictures(IPage page, string selector, int count)
    {
        await Expect(page.Locator(selector)).ToHaveCountAsync(count);
        await page.Locator(selector)
            .EvaluateAllAsync<object>(
                "images => Promise.all(images.map((image) => Object.assign(image, {loading: 'eager'}).decode()))"
            );
    }
}
