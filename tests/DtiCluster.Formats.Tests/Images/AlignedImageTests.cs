using DtiCluster.Formats.Images;
using DtiCluster.Formats.Tests.Support;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Tests.Images;

public sealed class AlignedImageTests : Desk
{
    [Fact]
    public void The_same_grid_in_any_of_the_48_axis_orders_is_reordered()
    {
        foreach (int[] ranks in AxisChange.Orders)
        {
            foreach (int[] signs in Pattern.Indices([2, 2, 2], 0, 1, 2))
            {
                string layout = string.Join(',', ranks.Zip(signs, (rank, sign) => $"{"+-"[sign]}{rank}")) + ",+3";
                Volume read = AlignedImage.Read(
                    Open(Put("m.mif", TextImages.Mif(layout, volumes: 1))),
                    Pattern.Grid,
                    "mask"
                );
                Assert.Equal(
                    Pattern.Values(1),
                    Enumerable.Range(0, 3).SelectMany(z => read[z][0].ToArray()).Select(value => (double)value)
                );
            }
        }
    }

    [Theory]
    [InlineData(40, 0, 1), InlineData(1, 0, 1), InlineData(0, 0.1, 1), InlineData(0, 0, 1.1)]
    public void A_translated_rotated_or_stretched_grid_is_refused(double shift, double rotation, double stretch)
    {
        Affine moved =
            new Affine(stretch * Matrix3.Rotation(new(0, 0, 1), rotation), new(shift, 0, 0)) * Pattern.Grid.ToWorld;
        AssertRefused(() => Align(NiftiFile.Of(1) with { Sform = moved }), "m.nii", "another grid", " mm ");
    }

    [Fact]
    public void Rounding_in_a_header_is_tolerated() =>
        Assert.Equal(
            60,
            Align(NiftiFile.Of(1) with { Sform = Pattern.Grid.ToWorld with { Offset = new(-7.01, 11.01, 4) } })[4, 3, 2]
        );

    [Fact]
    public void Other_faults_are_named()
    {
        AssertRefused(() => Align(NiftiFile.Of(1) with { Sizes = [5, 4, 2] }), "m.nii", "5×4×2", "5×4×3");
        AssertRefused(() => Align(NiftiFile.Of(1) with { Sform = null }), "m.nii", "no orientation");
        AssertRefused(() => Align(NiftiFile.Of(2)), "m.nii", "2 volumes");
    }

    private Volume Align(NiftiFile mask) => AlignedImage.Read(Open(Put("m.nii", mask.Bytes)), Pattern.Grid, "mask");
}
