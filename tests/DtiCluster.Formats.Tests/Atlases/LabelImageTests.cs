using DtiCluster.Formats.Atlases;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Tests.Atlases;

public sealed class LabelImageTests
{
    [Theory]
    [InlineData(3.00005f, 3)]
    [InlineData(2.9993f, 3)]
    [InlineData(2035.03f, 2035)]
    [InlineData(-1e-6f, 0)]
    [InlineData(float.NaN, 0)]
    public void A_rounding_error_does_not_change_a_label(float stored, int label) => Assert.Equal(label, Round(stored));

    [Theory]
    [InlineData(2.5f, "nearest-neighbour")]
    [InlineData(0.1f, "nearest-neighbour")]
    [InlineData(2e7f, "Renumber")]
    [InlineData(float.PositiveInfinity, "Renumber")]
    public void An_interpolated_or_huge_value_is_refused(float stored, string fix) =>
        Assert.Contains(fix, Assert.Throws<InputException>(() => Round(stored)).Message, StringComparison.Ordinal);

    private static float Round(float stored) =>
        LabelImage.Round(new Volume(new(1, 1, 1), 1) { [0, 0, 0] = stored }, "atlas.nii")[0, 0, 0];
}
