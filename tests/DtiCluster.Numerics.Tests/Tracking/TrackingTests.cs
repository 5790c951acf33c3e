using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Tracking;

public sealed class TrackingTests
{
    private static readonly Grid Grid = PlainResampling.Oblique(new(37, 31, 17));
    private static readonly TrackingRules Rules = new(Step: 1, MinLength: 5);

    [Fact]
    public void Each_lane_matches_the_reference()
    {
        // The fibres are helices that become isotropic towards the top.
        (Volume tensors, Volume mask) = PlainResampling.Field(Grid, p =>
            p.Length is > 5 and < 22 ? Fibre(new(-p.Y, p.X, 4), 0.5 - p.Z / 30) : null
        );
        var random = new SeededRandom(1);
        Vector3[] seeds = [.. Enumerable.Range(0, 45).Select(_ => Single(24 * random.Uniform() * random.Direction()))];
        Vec3[][] expected =
        [
            .. seeds
                .Select(seed => PlainResampling.Track(tensors, mask, Grid, Rules, Double(seed)))
                .Where(line => line.Length > 5),
        ];

        Vec3[][] actual = Lines(new([.. Tractogram.Split(new Tracker(tensors, mask, Grid, Rules).Follow(seeds))]));

        Assert.InRange(expected.Length, 20, 44);
        Assert.Equal(expected.Select(line => line.Length), actual.Select(line => line.Length));
        static double Apart(IEnumerable<Vec3> a, Vec3[] b) => a.Zip(b, (p, q) => (p - q).Length).Max();
        Assert.All(expected.Zip(actual), pair =>
            Assert.InRange(Math.Min(Apart(pair.First, pair.Second), Apart(pair.First.Reverse(), pair.Second)), 0, 1e-3)
        );
    }

    [Fact]
    public void A_line_around_a_ring_keeps_its_radius_and_ends()
    {
        Vec3[][] lines = Lines(Ring(Rules).Run(20));

        Assert.Equal(20, lines.Length);
        Assert.Equal(2 * Rules.MaxSteps(Grid) - 1, lines.Max(line => line.Length));
        Assert.All(lines, line => Assert.InRange(line.Max(Radius) - line.Min(Radius), 0, 1.5));
        Assert.All(lines, line =>
            Assert.All(line.Zip(line.Skip(1)), pair => Assert.Equal(1, (pair.First - pair.Second).Length, 1e-4))
        );
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(6, true)]
    public void Exceeding_the_angle_limit_ends_a_streamline(double angle, bool found)
    {
        // At a radius of 12 to 22 mm, successive steps of 1 mm differ by 2.6° to 4.8°.
        Assert.Equal(found, Ring(Rules with { Angle = angle, MinLength = 15 }).Run(10).Lines.Count > 0);
    }

    [Fact]
    public void More_lines_begin_with_the_same_ones_and_another_seed_gives_others()
    {
        Tractography ring = Ring(Rules with { Step = 4 });
        Vec3[][] few = Lines(ring.Run(5));

        Assert.Equal(few, Lines(ring.Run(300))[..5]);
        Assert.NotEqual(few[0], Lines(ring.Run(5, seedNumber: 1))[0]);
    }

    [Fact]
    public void The_search_gives_up_where_no_line_is_long_enough()
    {
        (Volume tensors, Volume mask) = PlainResampling.Field(Grid, p => p.Length < 4 ? Fibre(new(1, 0, 0), 1) : null);
        var tractography = new Tractography(tensors, mask, Grid, Rules with { MinLength = 20 });

        Assert.Empty(tractography.Run(1_000_000).Lines);
        Assert.InRange(tractography.SeedsTried, 10_000, 60_000);
    }

    private static Tractography Ring(TrackingRules rules)
    {
        (Volume tensors, Volume mask) = PlainResampling.Field(Grid, p =>
            Radius(p) is > 12 and < 22 && Math.Abs(p.Z) < 8 ? Fibre(new(-p.Y, p.X, 0), 1) : null
        );
        return new(tensors, mask, Grid, rules);
    }

    private static Matrix3 Fibre(Vec3 along, double strength) =>
        3e-4 * Matrix3.Identity + 1e-3 * Math.Max(strength, 0.01) * Tissue.Along(along.Unit);

    private static double Radius(Vec3 point) => double.Hypot(point.X, point.Y);

    private static Vec3[][] Lines(Tractogram tractogram) =>
        [.. tractogram.Lines.Select(line => line.ToArray().Select(Double).ToArray())];

    private static Vec3 Double(Vector3 point) => new(point.X, point.Y, point.Z);

    private static Vector3 Single(Vec3 point) => new((float)point.X, (float)point.Y, (float)point.Z);
}
