using DtiCluster.Numerics.Ringing;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Ringing;

public sealed class UnringingTests
{
    [Theory]
    [InlineData(32, 20)]
    [InlineData(9, 23)]
    public void A_slice_matches_the_reference(int width, int height)
    {
        var random = new Random(1);
        float[] plane =
        [
            .. Enumerable.Range(0, width * height).Select(i => (i % width > 4 ? 500 : 100) + 50 * random.NextSingle()),
        ];
        double[][] expected = PlainUnringing.Of([.. plane.Select(value => (double)value).Chunk(width)]);

        new Unringing(width, height).Apply(plane);

        // Where two shifts are equally good, rounding decides between them.
        int apart = expected.SelectMany(row => row).Where((value, i) => Math.Abs(value - plane[i]) > 1e-3).Count();
        Assert.InRange(apart, 0, plane.Length / 200);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_box_that_is_cut_off_in_k_space_becomes_flat_in_slices_across_any_axis(int axis)
    {
        // The Fourier series of a box from 7 to 23 in a period of 31. Edges that lie on samples ring most.
        static float Box(int x) =>
            (float)(
                16.0 / 31
                + Enumerable
                    .Range(1, 15)
                    .Sum(k => 2 * double.SinPi(16.0 * k / 31) / (Math.PI * k) * double.CosPi(2.0 * k * (x - 15) / 31))
            );
        var volume = new Volume(axis == 0 ? new(2, 31, 31) : new(31, 2, 31), 1);
        ref float At(int slice, int u, int z) => ref axis == 0 ? ref volume[slice, u, z] : ref volume[u, slice, z];
        for (int i = 0; i < 2 * 31 * 31; i++)
            At(i % 2, i / 2 % 31, i / 62) = (1 + i % 2) * Box(i / 2 % 31) * Box(i / 62);
        double Ripple() => Enumerable.Range(0, 121).Max(i => Math.Abs(At(1, 10 + i % 11, 10 + i / 11) - 2));
        double before = Ripple();

        Unringing.Across(volume.Shape, axis).Apply(volume, axis);

        Assert.InRange(Ripple(), 0, before / 5);
    }

    [Fact]
    public void Unmeasured_samples_are_unchanged_and_do_not_spread()
    {
        float[] plane = [.. Enumerable.Range(0, 256).Select(i => i < 32 ? 0 : 100f + i % 7)];
        plane[100] = float.NaN;

        new Unringing(16, 16).Apply(plane);

        Assert.All(plane[..32], sample => Assert.Equal(0, sample));
        Assert.Equal([100], Enumerable.Range(0, 256).Where(i => !float.IsFinite(plane[i])));
    }
}
