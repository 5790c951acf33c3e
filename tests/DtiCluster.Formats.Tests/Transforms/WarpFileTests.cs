using DtiCluster.Formats.Tests.Support;
using DtiCluster.Formats.Transforms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Formats.Tests.Transforms;

public sealed class WarpFileTests : Desk
{
    private const int VectorIntent = 1007;

    [Fact]
    public void Spms_deformation_is_not_taken_for_itks_displacements()
    {
        byte[] vectors = (NiftiFile.Of(3) with { Sizes = [5, 4, 3, 1, 3], Intent = VectorIntent }).Bytes;

        Assert.Equal(3, new WarpFile(LocalStorage.Instance, Put("1Warp.nii", vectors)).Image.Volumes);
        AssertRefused(() => new WarpFile(LocalStorage.Instance, Put("y_t1.nii", vectors)), "y_t1.nii", "SPM");
    }
}
