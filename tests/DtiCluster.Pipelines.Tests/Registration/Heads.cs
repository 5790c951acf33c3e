using DtiCluster.Formats.Images;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Registration;

/// <summary>Phantom brains with 5 mm voxels, as files. Number 0 is the undeformed anatomy.</summary>
internal static class Heads
{
    private static readonly Lazy<Volume>[] Truths =
    [
        .. Enumerable
            .Range(0, 4)
            .Select(seed => new Lazy<Volume>(() =>
                new DiffusionPhantom(Grid) { Individual = seed == 0 ? null : new(seed) }.Truth()
            )),
    ];

    public static Grid Grid => BrainAnatomy.GridOf(new(31, 38, 28));

    /// <param name="rotation">A rotation of the whole head, applied through its header.</param>
    public static string Write(Bench bench, int number, Matrix3? rotation = null)
    {
        Matrix3 motion = rotation ?? Matrix3.Identity;
        Volume truth = Truths[number].Value;
        Volume tensors = LocalTiles.Instance.Map(Grid.Shape, 6, (z, slice) =>
            Planes.Mix(truth[z].Part(0, 6), truth[z].Part(6, 1), TensorFrames.Congruence(motion), slice)
        );
        Grid grid = Grid with { ToWorld = new Affine(motion, default) * Grid.ToWorld };
        return new PhantomFiles(LocalStorage.Instance).WriteTensors(
            bench.Folder[$"head{number}.nii.gz"],
            grid,
            tensors
        );
    }

    /// <summary>A 3D image of the anatomy.</summary>
    public static string WriteImage(Bench bench, string name, Func<Vec3, double> value) =>
        TestScans.WriteImage(bench.Folder[$"{name}.nii.gz"], Grid, 1, (x, y, z, _) =>
            value(Grid.ToWorld * new Vec3(x, y, z))
        );

    /// <summary>Writes an FA image scaled by 10,000, like FSL's templates.</summary>
    public static string WriteFa(Bench bench)
    {
        Volume truth = Truths[0].Value;
        Volume fa = LocalTiles.Instance.Map(Grid.Shape, 1, (z, slice) =>
            new TensorMaps(Measure.Fa).Compute(truth[z], truth[z].Part(6, 1), slice)
        );
        return TestScans.WriteImage(bench.Folder["fa.nii.gz"], Grid, 1, (x, y, z, _) =>
            truth[x, y, z, 6] > 0 ? 10_000 * (0.05 + fa[x, y, z]) : 0
        );
    }

    /// <summary>Reads a displacement in RAS+ from an ITK displacement field.</summary>
    public static Vec3 Displacement(Volume lps, int x, int y, int z) =>
        new(-lps[x, y, z, 0], -lps[x, y, z, 1], lps[x, y, z, 2]);

    /// <summary>The mean error over the brain of a head's warp onto <see cref="Grid"/>, in mm.</summary>
    public static double Error(string warp, int number)
    {
        Volume lps = Image.Open(LocalStorage.Instance, warp).ReadAll();
        var individual = new Individual(number);
        return (
            from v in TestScans.Voxels(Grid.Shape)
            where Truths[0].Value[v.X, v.Y, v.Z, 6] > 0
            let point = Grid.ToWorld * new Vec3(v.X, v.Y, v.Z)
            let shown = point + Displacement(lps, v.X, v.Y, v.Z)
            select (individual.ToAnatomy(shown) - point).Length
        ).Average();
    }
}
