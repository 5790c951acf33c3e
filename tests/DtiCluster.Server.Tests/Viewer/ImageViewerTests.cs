using System.Globalization;
using System.Net;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Server.Viewer;
using DtiCluster.Storage.FileSystem;
using Microsoft.AspNetCore.Builder;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace DtiCluster.Server.Tests.Viewer;

public sealed class ImageViewerTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    private const string Region = "<img src=x> capsule";

    // Voxel (x, y, z) lies at (20 − 4x, 4y, 4z).
    private static readonly Grid Grid = new(new(11, 9, 7), new(Matrix3.Diagonal(-4, 4, 4), new(20, 0, 0)));

    private readonly TempFolder folder = new();

    [SkippableFact]
    public async Task A_finding_opens_first_is_thresholded_at_the_chosen_p_and_a_click_goes_to_its_peak()
    {
        static bool IsPeak(int x, int y, int z) => (x, y, z) == (2, 6, 5);
        Write("sub-1/dwi/sub-1_desc-brain_mask", 1, (_, _, _, _) => 1);
        Write("group/group_model-tensor_param-fa_dwimap", 1, (_, _, _, _) => 0.4f);
        Write("group/group_model-tensor_desc-a_param-t_dwimap", 1, (x, y, z, _) => IsPeak(x, y, z) ? -7 : 1);
        Write("group/group_model-tensor_desc-a_param-pfwe_dwimap", 1, (x, y, z, _) => IsPeak(x, y, z) ? 0.02f : 0.5f);
        Write("group/group_model-tensor_param-pfwe_dwimap", 1, (_, _, _, _) => 1);
        folder.Write(
            "group/desc-a_clusters.tsv",
            $"voxels\tpeak_x\tpeak_y\tpeak_z\tpeak_p\tregion\n1\t12\t24\t20\t0.02\t{Region}\n"
        );
        await using WebApplication viewer = await ViewerHost.Start(LocalStorage.Instance, folder.Root, 0);

        await chromium.Visit(viewer.Urls.Single(), async page =>
        {
            await page.GetByRole(AriaRole.Button, new() { Name = Region }).ClickAsync();
            await Expect(Cells(page, "Voxel")).ToHaveTextAsync(["2", "6", "5"]);
            await Expect(Cells(page, "Value")).ToHaveTextAsync("−7");
            await Expect(Cells(page, "Corrected p")).ToHaveTextAsync("0.02");
            Assert.Equal(
                [(false, false), (true, false), (true, true)],
                [await Hues(page, 0.01), await Hues(page, 0.05), await Hues(page, 1)]
            );
        });
    }

    [SkippableFact]
    public async Task A_folder_without_tensors_shows_any_volume_and_three_as_a_colour()
    {
        Write("a_desc-preproc_dwi", 3, (_, _, _, volume) => 100 + volume);
        Write("a_model-tensor_param-embedding_dwimap", 3, (_, _, _, volume) => volume - 0.5f);
        await using WebApplication viewer = await ViewerHost.Start(LocalStorage.Instance, folder.Root, 0);

        await chromium.Visit(viewer.Urls.Single(), async page =>
        {
            await Expect(Cells(page, "Value")).ToHaveTextAsync(["−0.5", "0.5", "1.5"]);
            await page.SelectOptionAsync("#image", new SelectOptionValue { Label = "dwi, preproc" });
            await Expect(Cells(page, "Value")).ToHaveTextAsync(["100"]);
            await page.FillAsync("#volume", "2");
            await page.PressAsync("#volume", "Enter");
            await Expect(Cells(page, "Value")).ToHaveTextAsync("102");
        });
        using var client = new HttpClient { BaseAddress = new(viewer.Urls.Single()) };
        foreach (string query in new[] { "file=a_desc-preproc_dwi.nii.gz&volume=3", "file=../a_dwi.nii.gz&volume=0" })
            Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync($"/data/image/layout?{query}")).StatusCode);
    }

    [SkippableFact]
    public async Task A_map_is_labelled_with_its_model_and_shown_with_the_range_and_units_of_its_sidecar()
    {
        Write("a_model-dki_param-md_dwimap", 1, (_, _, _, _) => 0.001f);
        Write("a_model-tensor_param-md_dwimap", 1, (_, _, _, _) => 0.002f);
        folder.Write(
            "a_model-dki_param-md_dwimap.json",
            """{"Description": "<b>Mean</b> diffusivity.", "Units": "mm^2/s", "DisplayRange": [0, 0.003]}"""
        );
        folder.Write("a_model-tensor_param-md_dwimap.json", "not JSON");
        await using WebApplication viewer = await ViewerHost.Start(LocalStorage.Instance, folder.Root, 0);

        await chromium.Visit(viewer.Urls.Single(), async page =>
        {
            await page.SelectOptionAsync("#image", new SelectOptionValue { Label = "md, dki" });
            await Expect(page.Locator("#readout .scale")).ToHaveTextAsync("00.003 mm^2/s");
            await Expect(page.Locator("#readout")).ToContainTextAsync("<b>Mean</b> diffusivity.");
            await page.SelectOptionAsync("#image", new SelectOptionValue { Label = "md" });
            await Expect(page.Locator("#readout .scale")).ToHaveTextAsync("00.002");
        });
    }

    public void Dispose() => folder.Dispose();

    private static ILocator Cells(IPage page, string row) => page.Locator($"#readout tr:has(th:text-is('{row}')) td");

    /// <summary>Returns whether the axial view has any blue, and any red, at the given threshold.</summary>
    private static async Task<(bool, bool)> Hues(IPage page, double level)
    {
        await page.FillAsync("#level", level.ToString(CultureInfo.InvariantCulture));
        await page.PressAsync("#level", "Enter");
        await Expect(page.Locator("body")).ToHaveAttributeAsync("aria-busy", "false");
        int[] blueness = await page.Locator("[data-plane=axial] canvas")
            .EvaluateAsync<int[]>(
                """
                (canvas) => {
                  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height), found = new Set();
                  for (let at = 0; at < data.length; at += 4) found.add(data[at + 2] - data[at]);
                  return [...found];
                }
                """
            );
        return (blueness.Max() > 20, blueness.Min() < -20);
    }

    private void Write(string stem, int volumes, Func<int, int, int, int, float> value)
    {
        var image = new Volume(Grid.Shape, volumes);
        for (int z = 0; z < Grid.Shape.Depth; z++)
        {
            for (int volume = 0; volume < volumes; volume++)
            {
                for (int i = 0; i < Grid.Shape.SliceVoxels; i++)
                    image[z][volume][i] = value(i % Grid.Shape.Width, i / Grid.Shape.Width, z, volume);
            }
        }

        new PhantomFiles(LocalStorage.Instance).WriteImage(folder[$"{stem}.nii.gz"], Grid, image);
    }
}
