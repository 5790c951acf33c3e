using System.Text.Json.Nodes;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Tests.Registration;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>Imported and kept maps go where FA goes.</summary>
public sealed class AnyMapTests : IDisposable
{
    private readonly Bench bench = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_map_on_another_grid_follows_the_warp_whether_it_is_imported_before_or_after(bool after)
    {
        static double Ramp(Vec3 point) => 500 + point.X + 2 * point.Y - point.Z;
        var other = new Grid(new(40, 45, 40), new(6 * Matrix3.Identity, new(-120, -135, -120)));
        string file = TestScans.WriteImage(bench.Folder["ndi.nii.gz"], other, 1, (x, y, z, _) =>
            Ramp(other.ToWorld * new Vec3(x, y, z))
        );
        string[] steps = [$"import name=NDI file={file} units=%", $"register to={Heads.Write(bench, 0)}"];

        Results results = bench.Run(
            Heads.Write(bench, 1),
            [.. after ? Enumerable.Reverse(steps) : steps, "maps names=ndi"]
        );

        Volume warp = results.Read("*from-dwi*.nii.gz");
        Volume map = results.Read("*_space-template_model-imported_param-NDI_dwimap.nii.gz");
        foreach ((int x, int y, int z) in new[] { (15, 19, 14), (10, 22, 16), (19, 14, 12) })
            Assert.Equal(
                Ramp(Heads.Grid.ToWorld * new Vec3(x, y, z) + Heads.Displacement(warp, x, y, z)),
                map[x, y, z],
                0.01
            );
        Assert.Equal("%", (string?)results.Sidecar("NDI")["Units"]);
    }

    [Fact]
    public void A_kept_map_is_smoothed_itself_so_orientations_do_not_lower_its_FA()
    {
        // Eigenvalues of 3, 1 and 1 have an FA of 2/√11, and their axis alternates from voxel to voxel.
        string input = TestScans.WriteTensors(bench.Folder["t.nii.gz"], TestScans.Grid, (x, _, _) =>
            5e-4 * (x % 2 == 0 ? Matrix3.Diagonal(3, 1, 1) : Matrix3.Diagonal(1, 3, 1))
        );

        Results results = bench.Run(
            input,
            "fit as=raw",
            "maps names=fa keep=true desc=raw",
            "smooth fwhm=6",
            "maps names=fa desc=kept",
            "smooth fwhm=6 from=raw",
            "maps names=fa desc=tensors"
        );

        Assert.Equal(2 / Math.Sqrt(11), results.Read("*desc-kept_param-fa*.gz")[9, 8, 6], 1e-5);
        Assert.InRange(results.Read("*desc-tensors_param-fa*.gz")[9, 8, 6], 0.2, 0.35);
    }

    [Fact]
    public void Zeros_in_a_file_are_values_and_NaN_is_missing()
    {
        string file = TestScans.WriteImage(bench.Folder["m.nii.gz"], TestScans.Grid, 1, (x, y, _, _) =>
            x < 9 ? double.NaN : y % 2 * 8
        );

        Results results = bench.Run(
            TestScans.WriteDwi(bench.Folder["scan"]),
            $"import name=m file={file}",
            "smooth fwhm=1000",
            "maps names=m"
        );

        double mean = TestScans
            .Voxels(TestScans.Grid.Shape)
            .Where(v => v.X >= 9 && TestScans.Inside(v.X, v.Y, v.Z))
            .Average(v => v.Y % 2 * 8);
        Assert.Equal(mean, results.Map("m")[12, 8, 6], 0.01);
        Assert.Equal(0, results.Map("m")[5, 8, 6]);
        Assert.Contains("m.nii.gz has no value in 4", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_folder_of_FA_images_gets_a_template_of_its_own()
    {
        Directory.CreateDirectory(bench.Folder["in"]);
        foreach (int head in new[] { 1, 2 })
            File.Copy(
                bench.Run(Heads.Write(bench, head), "maps names=fa").Find("*param-fa*.gz"),
                bench.Folder[$"in/s{head}_FA.nii.gz"]
            );
        File.Copy(bench.Folder["in/s1_FA.nii.gz"], bench.Folder["in/s1_MD.nii.gz"]);

        Results results = bench.Run("in", "import name=fa", "register to=cohort type=affine", "maps");

        Assert.Equal(
            [("s1_FA", "ok"), ("s2_FA", "ok")],
            results.Table.Select(row => (row["source"], row["registration"]))
        );
        Assert.True(
            File.Exists(results.Find("group_space-study_model-imported_desc-reference_param-fa_dwimap.nii.gz"))
        );
        Assert.Equal(
            "bids::group/group_space-study_model-imported_desc-reference_param-fa_dwimap.nii.gz",
            (string?)
                JsonNode.Parse(File.ReadAllText(results.Find("s1_FA_space-study_*param-fa_dwimap.json")))![
                    "SpatialReference"
                ]
        );
    }

    [Theory]
    [InlineData("maps names=faa", "Did you mean 'fa'?")]
    [InlineData("import name=x; save", "it needs tensors")]
    [InlineData("import name=x; register to=cohort", "a map named fa")]
    [InlineData("fit; import name=x", "first step")]
    [InlineData("import name=rgb", "another name")]
    public void What_cannot_work_is_refused_before_any_work(string steps, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => Pipeline.Parse(steps.Split(';'), bench.Folder.Root)).Message,
            StringComparison.Ordinal
        );

    public void Dispose() => bench.Dispose();
}
