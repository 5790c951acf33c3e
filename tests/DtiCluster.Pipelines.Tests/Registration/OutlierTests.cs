using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Registration;

/// <summary>No single scan moves the template, and a lesion does not drive a warp.</summary>
public sealed class OutlierTests : IDisposable
{
    private readonly Bench bench = new();

    [Theory]
    [InlineData(10, 10)]
    [InlineData(0.001, 0.001)]
    [InlineData(1, 2.5)]
    public void A_wrong_voxel_size_changes_no_bit_of_the_template_and_only_its_own_scan_is_flagged(
        double inPlane,
        double across
    )
    {
        string good = $"subject\timage\n0\t{Heads.Write(bench, 1)}\n";
        string bad = Rewritten(2, "bad", Matrix3.Diagonal(inPlane, inPlane, across), (_, tensor) => tensor);

        Results with = bench.Run(
            bench.Folder.Write("with.tsv", good + $"1\t{bad}\n"),
            "register to=cohort type=affine"
        );
        Results without = bench.Run(bench.Folder.Write("without.tsv", good), "register to=cohort type=affine");

        const string Template = "group*desc-reference_param-fa*.gz";
        Assert.Equal(File.ReadAllBytes(without.Find(Template)), File.ReadAllBytes(with.Find(Template)));
        Assert.Equal(["ok", "scaled"], with.Table.Select(row => row["registration"]));
    }

    [Fact]
    public void A_reference_in_metres_is_named()
    {
        string metres = Rewritten(0, "metres", 0.001 * Matrix3.Identity, (_, tensor) => tensor);

        Results results = bench.Run(Heads.Write(bench, 0), $"register to={metres} type=affine");

        Assert.Equal("scaled", results.Table[0]["registration"]);
        Assert.Contains("voxel size and its unit", results.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_cavity_is_flagged_and_with_its_mask_beside_the_scan_it_keeps_its_size(bool isInMask)
    {
        Vec3 centre = Heads.Grid.ToWorld * new Vec3(21, 19, 15);
        bool InCavity(Vec3 point) => (point - centre).Length < 30;
        string scan = Rewritten(
            0,
            "in/sub-0/dwi/sub-0_model-tensor_param-diffusivity_dwimap",
            Matrix3.Identity,
            (point, tensor) =>
                !InCavity(point) ? tensor
                : isInMask ? 2.5e-3 * Matrix3.Identity
                : null
        );
        string step = $"register to={Heads.Write(bench, 0)}";
        Assert.Contains("register lesion=", bench.Run(scan, step).Warnings, StringComparison.Ordinal);

        Heads.WriteImage(bench, "in/sub-0/dwi/sub-0_label-lesion_mask", point => InCavity(point) ? 1 : 0);
        Results results = bench.Run(scan, step);

        // The scan is the reference apart from its cavity, so the true warp moves nothing.
        Volume warp = results.Read("*from-dwi*.gz");
        var voxels = TestScans
            .Voxels(Heads.Grid.Shape)
            .Select(v =>
                (Point: Heads.Grid.ToWorld * new Vec3(v.X, v.Y, v.Z), Shift: Heads.Displacement(warp, v.X, v.Y, v.Z))
            )
            .ToList();
        Assert.InRange(
            (double)voxels.Count(v => InCavity(v.Point + v.Shift)) / voxels.Count(v => InCavity(v.Point)),
            0.93,
            1.07
        );
        Assert.DoesNotContain("register lesion=", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_late_subject_gets_the_values_that_it_got_with_its_cohort()
    {
        string then = $"then={Heads.WriteFa(bench)} type=affine";
        Results first = bench.Run(
            bench.Folder.Write("list.tsv", $"subject\timage\n0\t{Heads.Write(bench, 1)}\n1\t{Heads.Write(bench, 2)}\n"),
            $"register to=cohort {then}",
            "maps names=fa"
        );

        Results late = bench.Run(
            Heads.Write(bench, 2),
            $"register to={first.Find("*desc-reference_param-diffusivity*.gz")} {then}",
            "maps names=fa"
        );

        (Volume expected, Volume actual) = (first.Read("sub-1*param-fa*.gz"), late.Map("fa"));
        Assert.InRange(
            TestScans
                .Voxels(Heads.Grid.Shape)
                .Where(v => expected[v.X, v.Y, v.Z] > 0)
                .Average(v => Math.Abs(expected[v.X, v.Y, v.Z] - actual[v.X, v.Y, v.Z])),
            0,
            1e-3
        );
    }

    [Fact]
    public void Voxels_that_only_a_few_masks_have_are_no_part_of_the_mean()
    {
        string usual = TestScans.WriteTensors(bench.Folder["usual.nii.gz"]);
        string wide = TestScans.WriteTensors(bench.Folder["wide.nii.gz"], TestScans.Grid, (x, y, z) =>
            TestScans.Tensor(x, y, z)
        );
        string list = bench.Folder.Write(
            "list.tsv",
            "subject\timage\n" + string.Concat(Enumerable.Range(0, 10).Select(n => $"{n}\t{(n < 2 ? wide : usual)}\n"))
        );

        Results results = bench.Run(list, "template");

        Assert.Equal((2, 0), (results.Map("count")[0, 0, 0], results.Map("fa")[0, 0, 0]));
        Assert.InRange(results.Map("fa")[9, 8, 6], 0.5, 1);
    }

    public void Dispose() => bench.Dispose();

    /// <summary>A phantom head with other tensors, or with a header that scales its voxels.</summary>
    private string Rewritten(int head, string name, Matrix3 scale, Func<Vec3, Matrix3, Matrix3?> change)
    {
        Volume six = Image.Open(bench.Storage, Heads.Write(bench, head)).ReadAll();
        Matrix3 frame = Heads.Grid.BvecFrame;
        return TestScans.WriteTensors(
            bench.Folder[name + ".nii.gz"],
            Heads.Grid with
            {
                ToWorld = new Affine(scale, default) * Heads.Grid.ToWorld,
            },
            (x, y, z) =>
            {
                Vec3 Column(int a, int b, int c) => new(six[x, y, z, a], six[x, y, z, b], six[x, y, z, c]);
                var stored = new Matrix3(Column(0, 1, 2), Column(1, 3, 4), Column(2, 4, 5));
                return six[x, y, z, 0] == 0
                    ? null
                    : change(Heads.Grid.ToWorld * new Vec3(x, y, z), frame * stored * frame.Transposed);
            }
        );
    }
}
