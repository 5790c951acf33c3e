using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Masking;

/// <summary>A head of nested balls, with a bridge of tissue through the skull and a coil's gradient across it.</summary>
public sealed class T1BrainMaskTests
{
    private const double BrainRadius = 60;

    private static readonly Grid Grid = new(new(88, 88, 88), new(Matrix3.Diagonal(2, 2, 2), new(-87, -87, -87)));

    [Theory]
    [InlineData(75, 40)]
    [InlineData(45, 15)]
    public void The_brain_is_found_at_either_contrast(float grey, float csf)
    {
        BitVolume brain = T1BrainMask.Find(
            Image(point =>
                point.Length switch
                {
                    < 45 => 100,
                    < BrainRadius => grey,
                    < 68 when point.Y * point.Y + point.Z * point.Z < 9 => grey,
                    < 68 => csf,
                    < 82 => 70,
                    _ => 0,
                }
            ),
            Grid
        )!;

        var truth = BitVolume.Above(Image(point => point.Length < BrainRadius ? 1 : 0), 0);
        Assert.InRange(2.0 * (brain & truth).Count / (brain.Count + truth.Count), 0.97, 1);
    }

    [Fact]
    public void A_brain_without_a_scalp_is_left_alone() =>
        Assert.Null(T1BrainMask.Find(Image(point => point.Length < BrainRadius ? 100 : 0), Grid));

    private static Volume Image(Func<Vec3, float> tissue)
    {
        var image = new Volume(Grid.Shape, 1);
        for (int i = 0; i < Grid.Shape.Voxels; i++)
        {
            int x = i % 88;
            int y = i / 88 % 88;
            int z = i / (88 * 88);
            image[x, y, z] = tissue(Grid.ToWorld * new Vec3(x, y, z)) * (0.9f + 0.2f * y / 88);
        }

        return image;
    }
}
