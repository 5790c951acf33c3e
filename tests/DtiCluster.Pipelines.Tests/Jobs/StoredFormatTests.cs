using System.Globalization;
using System.Text;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Steps.Embedding;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Jobs;

/// <summary>
/// Files that version 1 wrote for one 4×3×2 scan of isotropic tensors, whose diffusivity is (4 + x + 4y + 12z) · 10⁻⁴
/// mm²/s everywhere but at the origin. Every later version must read them.
/// </summary>
public sealed class StoredFormatTests : IDisposable
{
    private static readonly LocalStorage Disk = LocalStorage.Instance;

    private readonly TempFolder folder = new();

    public static TheoryData<string> Samples =>
        [
            "version1-record.json",
            "version2-record.json",
            "version3-record.json",
            "version1-model.json",
            "version1-tensors.cache",
            "version1-regions.cache",
        ];

    [Fact]
    public void A_record_of_version_1_is_read()
    {
        ItemRecord record = ItemRecord.Read(Disk, Sample("version1-record.json"))!;

        Assert.Equal(("23", "tensors-1.cache"), (record.Measures["voxels"], record.Parts[0].Call.Split("; ")[^1]));
        Assert.Contains(record.Outputs, output =>
            output.Path == "scan_desc-brain_mask.nii.gz"
            && output.Length > 0
            && long.Parse(output.Version, CultureInfo.InvariantCulture) > 0
        );
    }

    [Theory]
    [InlineData("version1-record.json", null)]
    [InlineData("version2-record.json", null)]
    [InlineData("version3-record.json", "xxh128:")]
    public void A_record_of_every_format_is_read_whole(string name, string? hashMethod)
    {
        ItemRecord record = ItemRecord.Read(Disk, Sample(name))!;

        Assert.Equal((3, "23", "0.0016"), (record.Format, record.Measures["voxels"], record.Measures["md_mean"]));
        Assert.Equal(["/study/scan.nii.gz", "/study/atlas.nii.gz"], record.Inputs.Select(input => input.Path));
        Assert.Contains("scan_desc-brain_mask.nii.gz", record.Results);
        Assert.All(record.Inputs.Concat(record.Outputs), stamp => Assert.Equal(hashMethod, stamp.Hash?[..7]));
    }

    [Fact]
    public void Caches_of_version_1_are_read()
    {
        var cache = new ImageCache(Disk, Sample("version1-tensors.cache"));
        Slice tensors = new(4, 2, 6);
        Slice mask = new(4, 2, 1);
        cache.Read(z: 1, firstRow: 1, tensors, mask);

        Assert.Equal((new Shape(4, 3, 2), new Vec3(2, 2, 2), 23), (cache.Grid.Shape, cache.Grid.Spacing, cache.Voxels));
        Assert.All(Enumerable.Range(0, 8), voxel => Assert.Equal((20 + voxel) * 1e-4, tensors[5][voxel], 1e-9));
        RegionMeasure region = RegionMeasures.Read(Disk, Sample("version1-regions.cache")).Regions[0];
        Assert.Equal((1, 11, 0.001), (region.Label, region.Voxels, region.Means[0]));
    }

    [Fact]
    public void A_model_of_version_1_still_gives_the_same_coordinates()
    {
        GraphPoint point = default;
        point[0] = point[3] = point[5] = 0.5f;

        float[][] placed = SavedModel.Read(Disk, Sample("version1-model.json")).ToModel().Place([point]);

        Assert.Equal([-1.36271, 1.22134, -1.05754], placed.Select(values => (double)values[0]), (a, b) =>
            Math.Abs(a - b) < 1e-4
        );
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_later_format_is_refused_by_name(string name)
    {
        string text = Encoding.Latin1.GetString(File.ReadAllBytes(Sample(name)));
        byte[] later = Encoding.Latin1.GetBytes(
            text.Replace($"Format\":{name["version".Length]}", "Format\":9", StringComparison.Ordinal)
                .Replace("DTICACHE\u0001", "DTICACHE\u0009", StringComparison.Ordinal)
        );

        Assert.Contains(
            "a newer DtiCluster wrote it, in format 9",
            Assert.Throws<InputException>(() => Read(name, later)).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Damage_is_never_worse_than_an_input_error(string name) =>
        Mutations.Run<InputException>([File.ReadAllBytes(Sample(name))], bytes => Read(name, bytes));

    [Fact]
    public void A_listing_of_format_1_is_read_whole()
    {
        folder.Write(".dticluster/listing.json", File.ReadAllText(Sample("version1-listing.json")));

        var listing = Listing.Read(Disk, folder.Root);

        Assert.Equal(
            [("sub-01", "control"), ("sub-02", "patient")],
            listing.Scans.Select(scan => (scan.Source, scan.Attributes["group"]))
        );
        Assert.StartsWith(
            "/study/b.nii.gz: it is not",
            listing.Scans[1].Items[0].Failure!.Error,
            StringComparison.Ordinal
        );
        Assert.Equal(
            ("/study/list.tsv", "template (cohort)"),
            (listing.Group!.Origin.Input, listing.Group.Items[0].Name)
        );
    }

    public void Dispose() => folder.Dispose();

    private static string Sample(string name) =>
        Path.Combine(Surroundings.Checkout, "tests", "DtiCluster.Pipelines.Tests", "Samples", name);

    private void Read(string name, byte[] bytes)
    {
        string path = folder[name];
        File.WriteAllBytes(path, bytes);
        _ = name switch
        {
            _ when name.EndsWith("record.json", StringComparison.Ordinal) => ItemRecord.Read(Disk, path)
                ?? throw new InputException("It is set aside, and its scan is redone."),
            "version1-model.json" => SavedModel.Read(Disk, path).ToModel().Place([default]),
            "version1-regions.cache" => RegionMeasures.Read(Disk, path),
            _ => (object)new ImageCache(Disk, path),
        };
    }
}
