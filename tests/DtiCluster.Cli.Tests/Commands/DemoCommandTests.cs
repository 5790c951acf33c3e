using DtiCluster.Cli.Tests.Support;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Tests.Commands;

public sealed class DemoCommandTests
{
    [Fact]
    public void The_demo_finds_the_planted_difference_and_a_second_one_has_nothing_to_do()
    {
        using var folder = new TempFolder();

        string printed = Shell.Expect(0, folder.Root, "demo", "out");

        Assert.Contains("0 failed, 0 warnings", printed, StringComparison.Ordinal);
        Assert.Contains("report.html", printed, StringComparison.Ordinal);
        var image = Image.Open(
            LocalStorage.Instance,
            folder["out/group/group_space-study_model-tensor_param-pfwe_dwimap.nii.gz"]
        );
        Volume p = image.ReadAll();
        Shape shape = image.Grid.Shape;

        // The cohort's space has the subjects' mean shape and position.
        Individual[] subjects = [.. Enumerable.Range(1, 16).Select(seed => new Individual(seed))];
        Vec3 InAnatomy(Vec3 point) =>
            subjects.Aggregate(default(Vec3), (sum, subject) => sum + subject.ToAnatomy(point)) / subjects.Length;
        (double Distance, bool IsFound)[] voxels =
        [
            .. from z in Enumerable.Range(0, shape.Depth)
            from voxel in Enumerable.Range(0, shape.SliceVoxels)
            let place = InAnatomy(image.Grid.ToWorld * new Vec3(voxel % shape.Width, voxel / shape.Width, z))
            select ((place - BrainAnatomy.Lesion).Length, p[z][0][voxel] < 0.05),
        ];
        Assert.InRange(
            voxels.Where(voxel => voxel.Distance < BrainAnatomy.LesionRadius).Average(voxel => voxel.IsFound ? 1.0 : 0),
            0.65,
            1
        );
        Assert.InRange(voxels.Count(voxel => voxel.IsFound && voxel.Distance > BrainAnatomy.LesionRadius + 6), 0, 2);
        Assert.Contains("0 done, 16 skipped", Shell.Expect(0, folder.Root, "demo", "out"), StringComparison.Ordinal);
    }
}
