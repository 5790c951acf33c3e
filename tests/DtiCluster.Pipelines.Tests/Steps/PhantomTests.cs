using DtiCluster.Formats.Images;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>Phantoms, seen through the steps that they are made for.</summary>
public sealed class PhantomTests : IDisposable
{
    private static readonly DiffusionPhantom Brain = new(new Shape(26, 32, 23)) { Volumes = 7, Noise = 0 };

    private readonly Bench bench = new();
    private readonly PhantomFiles files = new(LocalStorage.Instance);

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_fit_without_noise_gives_the_truth_back(int handedness)
    {
        var rotation = new Affine(Matrix3.Rotation(new(1, 2, 3), 0.3) * Matrix3.Diagonal(handedness, 1, 1), default);
        DiffusionPhantom phantom = Brain with { Grid = Brain.Grid with { ToWorld = rotation * Brain.Grid.ToWorld } };
        Volume truth = phantom.Truth();

        Volume fitted = bench
            .Run(files.WriteScan(bench.Folder["scan"], phantom, withMask: true), "save format=mrtrix")
            .Map("diffusivity");

        int[] diagonalFirst = [0, 3, 5, 1, 2, 4];
        double Error((int X, int Y, int Z) v) =>
            diagonalFirst.Index().Max(c => Math.Abs(fitted[v.X, v.Y, v.Z, c.Index] - truth[v.X, v.Y, v.Z, c.Item]));
        Assert.InRange(TestScans.Voxels(truth.Shape).Max(Error), 0, 1e-7);
    }

    [Fact]
    public void A_cohort_has_two_groups_that_differ_in_the_lesion_and_a_mark_on_the_left()
    {
        files.WriteCohort(bench.Folder["study"], Brain, subjects: 2, withMasks: true);
        Results results = bench.Run("study", "maps names=fa,md");
        float At(string pattern, Vec3 position) =>
            Brain.Grid.ToWorld.Inverse * position + new Vec3(0.5, 0.5, 0.5) is var v
                ? results.Read(pattern)[(int)v.X, (int)v.Y, (int)v.Z]
                : 0;

        Assert.Equal(
            ["participant_id\tgroup", "sub-01\tcontrol", "sub-02\tpatient"],
            File.ReadAllLines(bench.Folder["study/participants.tsv"])
        );
        Assert.True(
            At("sub-01*fa_dwimap.nii.gz", BrainAnatomy.Lesion) > 2 * At("sub-02*fa_dwimap.nii.gz", BrainAnatomy.Lesion)
        );
        Assert.Equal(
            At("sub-01*fa_dwimap.nii.gz", -BrainAnatomy.Lesion),
            At("sub-02*fa_dwimap.nii.gz", -BrainAnatomy.Lesion)
        );
        Assert.True(
            BrainAnatomy.Mark.X < 0
                && At("sub-01*md_dwimap.nii.gz", BrainAnatomy.Mark)
                    > 2 * At("sub-01*md_dwimap.nii.gz", -BrainAnatomy.Mark)
        );
    }

    [Fact]
    public void The_noise_is_rician_and_follows_from_the_seed()
    {
        string Write(string name, int seed) =>
            files.WriteScan(bench.Folder[name], Brain with { Noise = 0.05, Seed = seed });
        Volume scan = Image.Open(LocalStorage.Instance, Write("a", 1)).ReadAll();
        Volume truth = Brain.Truth();

        double background = TestScans
            .Voxels(scan.Shape)
            .Where(v => truth[v.X, v.Y, v.Z, 6] == 0)
            .Average(v => scan[v.X, v.Y, v.Z]);
        Assert.Equal(50 * Math.Sqrt(Math.PI / 2), background, 1.0);
        Assert.Equal(File.ReadAllBytes(Write("a", 1)), File.ReadAllBytes(Write("b", 1)));
        Assert.NotEqual(File.ReadAllBytes(Write("a", 1)), File.ReadAllBytes(Write("b", 2)));
    }

    [Theory]
    [InlineData("OrientationEdge", false)]
    [InlineData("Square", false)]
    [InlineData("ShapeEdge", true)]
    public void An_edge_of_orientation_alone_does_not_show_in_fa(string pattern, bool showsInFa)
    {
        var phantom = new TensorPhantom(Enum.Parse<TensorPattern>(pattern), new(16, 16, 1));

        Results results = bench.Run(
            files.WriteTensors(bench.Folder["field.nii.gz"], phantom.Grid, phantom.Tensors()),
            "edges desc=whole",
            "edges of=fa desc=fa"
        );

        Assert.True(results.Read("*desc-whole*.nii.gz")[0][0].ToArray().Max() > 0.5);
        Assert.Equal(showsInFa, results.Read("*desc-fa*.nii.gz")[0][0].ToArray().Max() > 1e-5);
    }

    public void Dispose() => bench.Dispose();
}
