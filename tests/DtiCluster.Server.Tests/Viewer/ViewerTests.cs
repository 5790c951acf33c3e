using System.Net;
using DtiCluster.Engine.Local;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Server.Viewer;
using DtiCluster.Storage.FileSystem;
using Microsoft.AspNetCore.Builder;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Server.Tests.Viewer;

public sealed class ViewerTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private const string Ending = "_model-tensor_param-diffusivity_dwimap.nii.gz";

    // A grid whose axes run anterior, inferior and left, with a voxel's centre at the phantom's mark.
    private static readonly Grid Grid = new(
        new(17, 13, 15),
        new(new(new(0, 11, 0), new(0, 0, -11), new(-11, 0, 0)), new(77, -88, 66))
    );

    private readonly TempFolder folder = new();

    [SkippableFact]
    public async Task A_user_scrolls_slices_picks_a_voxel_rotates_the_field_and_compares_two()
    {
        string scan = new PhantomFiles(LocalStorage.Instance).WriteScan(
            folder["scan"],
            new(Grid) { Volumes = 7, Noise = 0 },
            withMask: true
        );
        string[] steps =
        [
            "save format=nrrd",
            "track count=50 min-length=20",
            "smooth fwhm=25",
            "save format=ants desc=smoothed",
        ];
        using var engine = new LocalEngine();
        await engine.Run(
            new Workload(LocalStorage.Instance),
            new(scan, folder["out"], Pipeline.Parse(steps, "/").Texts),
            new(2, 1L << 30),
            _ => { },
            default
        );
        await using WebApplication viewer = await ViewerHost.Start(LocalStorage.Instance, folder["out"], 0);

        await chromium.Visit(viewer.Urls.Single(), async page =>
        {
            ILocator stage = page.Locator("#stages figure").First;
            ILocator place = page.Locator("#readout tr", new() { HasText = "RAS" }).Locator("td");
            ILocator md = page.Locator("#readout tr", new() { HasText = "MD" }).Locator("td");
            async Task<byte[]> Look()
            {
                await Expect(page.Locator("body")).ToHaveAttributeAsync("aria-busy", "false");
                await page.EvaluateAsync(
                    "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
                );
                return await stage.ScreenshotAsync();
            }

            await Look();
            foreach (
                (string plane, string index) in new[]
                {
                    ("coronal", "8"),
                    ("sagittal", "11"),
                    ("axial", "5"),
                    ("axial", "6"),
                }
            )
            {
                await page.Locator($"[data-plane={plane}] input").FillAsync(index);
                await Look();
            }

            await Expect(place).ToHaveTextAsync(["−44.0", "0.0", "0.0"]);
            await Expect(md).ToHaveTextAsync($"{1000 * TrueMdOfMark():F3}");

            // The letter L stands at the right edge, and a click on that side picks a voxel on the patient's left.
            LocatorBoundingBoxResult box = (await stage.BoundingBoxAsync())!;
            float letter = (await stage.GetByText("L", new() { Exact = true }).BoundingBoxAsync())!.X;
            float x = box.X + box.Width / 2;
            float y = box.Y + box.Height / 2;
            Assert.True(letter > x);
            await page.Mouse.ClickAsync(x + 95, y);
            await Expect(place.First).ToHaveTextAsync("−22.0");
            await page.Locator("[data-plane=axial] canvas")
                .ClickAsync(
                    new()
                    {
                        Position = new() { X = 70, Y = 110 },
                    }
                );
            await Expect(place.First).ToHaveTextAsync("33.0");

            List<byte[]> looks = [await Look()];
            await page.Mouse.MoveAsync(x, y);
            await page.Mouse.WheelAsync(0, -400);
            looks.Add(await Look());
            await page.Mouse.DownAsync();
            await page.Mouse.MoveAsync(x + 120, y + 40);
            await Look();
            await page.Mouse.UpAsync();
            looks.Add(await Look());
            await page.SelectOptionAsync("#tracts", new SelectOptionValue { Index = 1 });
            looks.Add(await Look());
            await page.UncheckAsync("#slab");
            looks.Add(await Look());
            Assert.Equal(looks.Count, looks.DistinctBy(Convert.ToBase64String).Count());

            await page.SelectOptionAsync("#other", new SelectOptionValue { Label = "smoothed" });
            await Expect(page.Locator("#stages figcaption:visible")).ToHaveTextAsync(["default", "smoothed"]);
            await Expect(md).ToHaveCountAsync(2);
            Assert.NotEqual(await md.First.TextContentAsync(), await md.Last.TextContentAsync());
        });
    }

    [SkippableFact]
    public async Task Markup_in_a_name_or_an_error_stays_text()
    {
        const string Name = "z<img src=x onerror=alert(1)>&file=#";
        WriteField("out/a");
        folder.Write($"out/{Name}{Ending}", "no image");
        await using WebApplication viewer = await ViewerHost.Start(LocalStorage.Instance, folder["out"], 0);

        await chromium.Visit(
            viewer.Urls.Single(),
            async page =>
            {
                await page.SelectOptionAsync("#scan", Name);
                await Expect(page.Locator("#status")).ToContainTextAsync($"{Name}{Ending}: ");
                await Expect(page.Locator("#readout")).ToBeHiddenAsync();
                await Expect(page.Locator("img")).ToHaveCountAsync(0);
                await page.SelectOptionAsync("#scan", "a");
                await Expect(page.Locator("#readout")).ToBeVisibleAsync();
            },
            "422"
        );
    }

    [Fact]
    public async Task Nothing_outside_the_folder_is_served()
    {
        string inside = WriteField("out/in");
        string outside = WriteField("secret/out");
        File.CreateSymbolicLink(folder[$"out/link{Ending}"], outside);
        Directory.CreateSymbolicLink(folder["out/sub-linked"], folder["secret"]);
        await using WebApplication viewer = await ViewerHost.Start(LocalStorage.Instance, folder["out"], 0);
        using var client = new HttpClient { BaseAddress = new(viewer.Urls.Single()) };
        async Task<HttpStatusCode> Ask(string file) =>
            (await client.GetAsync($"/data/layout?file={Uri.EscapeDataString(file)}")).StatusCode;

        Assert.Equal("127.0.0.1", client.BaseAddress.Host);
        Assert.Equal(HttpStatusCode.OK, await Ask($"in{Ending}"));
        foreach (string file in new[] { outside, $"../secret/out{Ending}", $"link{Ending}", $"sub-linked/out{Ending}" })
            Assert.Equal(HttpStatusCode.NotFound, await Ask(file));
        Assert.Equal(
            HttpStatusCode.NotFound,
            (await client.GetAsync($"/page/..%2F..%2Fsecret%2Fout{Ending}")).StatusCode
        );
        Assert.Equal(
            HttpStatusCode.NotFound,
            (await client.GetAsync($"/data/section?file=in{Ending}&plane=axial&index=13")).StatusCode
        );

        File.Delete(inside);
        File.CreateSymbolicLink(inside, outside);
        Assert.Equal(HttpStatusCode.UnprocessableEntity, await Ask($"in{Ending}"));

        client.DefaultRequestHeaders.Host = "rebound.example";
        Assert.Equal(HttpStatusCode.Forbidden, (await client.GetAsync("/data/scans")).StatusCode);
    }

    [Fact]
    public async Task A_folder_without_tensors_and_a_port_in_use_are_refused_with_the_fix()
    {
        Assert.Contains(
            "save step",
            (
                await Assert.ThrowsAsync<InputException>(() => ViewerHost.Start(LocalStorage.Instance, folder.Root, 0))
            ).Message
        );

        WriteField("a");
        await using WebApplication first = await ViewerHost.Start(LocalStorage.Instance, folder.Root, 0);
        int port = new Uri(first.Urls.Single()).Port;
        Assert.Contains(
            "in use",
            (
                await Assert.ThrowsAsync<InputException>(() =>
                    ViewerHost.Start(LocalStorage.Instance, folder.Root, port)
                )
            ).Message
        );
    }

    public void Dispose() => folder.Dispose();

    private static float TrueMdOfMark()
    {
        var truth = new DiffusionPhantom(Grid).Truth();
        return (truth[8, 6, 11, 0] + truth[8, 6, 11, 3] + truth[8, 6, 11, 5]) / 3;
    }

    private string WriteField(string stem) =>
        new PhantomFiles(LocalStorage.Instance).WriteTensors(
            folder[stem + Ending],
            Grid,
            new DiffusionPhantom(Grid).Truth()
        );
}
