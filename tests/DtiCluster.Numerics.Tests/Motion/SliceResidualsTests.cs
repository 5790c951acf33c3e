using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;

namespace DtiCluster.Numerics.Tests.Motion;

public sealed class SliceResidualsTests
{
    private const int Volumes = 13;
    private const int Slices = 20;

    /// <summary>Thirteen directions, of which the uneven set has only one that leaves a thin band around the equator.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_dropout_to_64_percent_is_found_in_any_of_thirteen_directions(bool uneven)
    {
        Vec3[] directions = [.. Enumerable.Range(0, Volumes).Select(k => Direction(k, uneven))];
        foreach (int corrupted in Enumerable.Range(0, Volumes))
        {
            // Each direction is off the tensor model by up to 8%, as crossing fibres and residual motion make it.
            double Level(int k, int z) =>
                Math.Exp(-0.3 * directions[k].Z * directions[k].Z * z / Slices + 0.08 * Math.Sin(5.0 * k))
                * (k == corrupted && z == 9 ? 0.64 : 1);
            double[][] levels =
            [
                .. Enumerable
                    .Range(0, Volumes)
                    .Select(k => Enumerable.Range(0, Slices).Select(z => Level(k, z)).ToArray()),
            ];

            var residuals = new SliceResiduals(
                levels,
                new int[Volumes],
                [new Shell(1000, [.. Enumerable.Range(0, Volumes)], false)],
                k => directions[k]
            );

            Assert.Equal(
                [(corrupted, 9)],
                from k in Enumerable.Range(0, Volumes)
                from z in residuals.DropoutsIn(k)
                select (k, z)
            );
        }
    }

    private static Vec3 Direction(int k, bool uneven)
    {
        double z = uneven ? (k == 0 ? 1 : 0.02 * k) : (k + 0.5) / Volumes;
        (double sin, double cos) = Math.SinCos(2.4 * k);
        return new(Math.Sqrt(1 - z * z) * cos, Math.Sqrt(1 - z * z) * sin, z);
    }
}
