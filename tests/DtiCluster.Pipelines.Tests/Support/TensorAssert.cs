using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Pipelines.Tests.Support;

internal static class TensorAssert
{
    /// <summary>
    /// Asserts that within the mask the six volumes are the test scans' tensors in these axes, as xx xy xz yy yz zz.
    /// </summary>
    public static void AreTrue(Volume stored, Matrix3 axes, double tolerance = 2e-8)
    {
        foreach (
            (int x, int y, int z) in TestScans.Voxels(stored.Shape).Where(at => TestScans.Inside(at.X, at.Y, at.Z))
        )
        {
            Matrix3 truth = axes.Transposed * TestScans.Tensor(x, y, z) * axes;
            for (int component = 0; component < 6; component++)
                Assert.Equal(TestScans.Component(truth, component), stored[x, y, z, component], tolerance);
        }
    }
}
