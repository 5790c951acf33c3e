using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Denoising;

public sealed class DenoisingTests
{
    private const double Sigma = 10;

    [Theory]
    [InlineData(56, 6, 7, 13, 5)]
    [InlineData(9, 8, 6, 32, 3)]
    [InlineData(11, 9, 2, 70, 7)]
    public void Patches_match_the_reference(int width, int height, int depth, int volumes, int window)
    {
        var lattice = new PatchLattice(new(width, height, depth), window);
        Volume scan = Scan(lattice.Shape, volumes);
        scan[3, 3, 1, 2] = float.NaN;
        for (int volume = 0; volume < volumes; volume++)
            scan[0].Row(volume, 0).Clear();

        Volume ours = Denoise(scan, lattice);

        Volume expected = ReferenceResult(scan, lattice);
        for (int i = 0; i < depth * (volumes + 1); i++)
            Assert.Equal(expected[i % depth][i / depth].ToArray(), ours[i % depth][i / depth].ToArray(), (a, b) =>
                a.Equals(b) || Math.Abs(a - b) < 0.01 * Sigma
            );
    }

    [Theory]
    [InlineData(13)]
    [InlineData(150)]
    public void The_noise_is_found_and_most_of_it_removed(int volumes)
    {
        var shape = new Shape(11, 11, 7);
        Volume truth = Scan(shape, volumes, sigma: 0);

        Volume ours = Denoise(Scan(shape, volumes), PatchLattice.For(shape, volumes));

        Assert.Equal(Sigma, ours[3][volumes].ToArray().Average(), 0.05 * Sigma);
        Assert.InRange(Error(ours, truth), 0, 0.6 * Sigma);
    }

    [Fact]
    public void Equal_eigenvalues_lose_no_signal()
    {
        // Each voxel is bright in one of five volumes, so four components are exactly as strong as each other.
        var scan = new Volume(new(5, 5, 5), 16);
        var random = new Random(1);
        for (int i = 0; i < 125 * 16; i++)
            scan[i % 5, i / 5 % 5, i / 25 % 5, i / 125] = (i % 5 == i / 125 ? 1000 : 1) + 1e-5f * random.NextSingle();

        Assert.InRange(Error(Denoise(scan, new(scan.Shape, 5)), scan), 0, 0.1);
    }

    [Fact]
    public void Every_voxel_is_in_a_patch_and_only_neighbours_overlap()
    {
        foreach (
            (int length, int window) in from l in Enumerable.Range(1, 40)
            from w in Enumerable.Range(3, 13)
            select (l, w)
        )
        {
            var axis = new PatchAxis(length, window);
            SliceRange[] patches = [.. Enumerable.Range(0, axis.Count).Select(axis.Within)];
            Assert.Equal(Enumerable.Range(0, length), patches.SelectMany(patch => patch.Indices).Distinct());
            Assert.All(patches.Zip(patches.Skip(2)), pair => Assert.True(pair.First.End <= pair.Second.Start));
        }
    }

    [Theory]
    [InlineData(60, 33, 5)]
    [InlineData(60, 288, 7)]
    [InlineData(1, 65, 9)]
    public void The_window_grows_with_the_volumes(int depth, int volumes, int window) =>
        Assert.Equal(window, PatchLattice.For(new(96, 96, depth), volumes).Window);

    [Fact]
    public void Lanes_are_sorted_at_any_length()
    {
        var random = new Random(1);
        for (int length = 1; length < 70; length++)
        {
            float[] values = [.. Enumerable.Range(0, length).Select(_ => (float)random.Next(30))];
            PortableLanes[] lanes = [.. values.Select(value => (PortableLanes)value)];
            Sorting.Descending<PortableLanes>(lanes);
            Assert.Equal(values.OrderDescending(), lanes.Select(lane => PortableLanes.Sum(lane) / PortableLanes.Count));
        }
    }

    /// <summary>A scan of two components that vary across the grid, added to a constant.</summary>
    private static Volume Scan(Shape shape, int volumes, double sigma = Sigma)
    {
        var random = new Random(2);
        var scan = new Volume(shape, volumes);
        foreach ((int x, int y, int z) in Voxels(new(0, shape.Width), new(0, shape.Height), new(0, shape.Depth)))
        {
            for (int v = 0; v < volumes; v++)
                scan[x, y, z, v] = (float)(
                    500
                    + 200 * Math.Sin(x + z) * Math.Cos(v)
                    + 90 * Math.Cos(y) * Math.Sin(2.4 * v)
                    + Normal.Sample(random, 0, sigma)
                );
        }

        return scan;
    }

    private static IEnumerable<(int X, int Y, int Z)> Voxels(SliceRange xs, SliceRange ys, SliceRange zs) =>
        from z in zs.Indices
        from y in ys.Indices
        from x in xs.Indices
        select (x, y, z);

    private static double Error(Volume ours, Volume truth) =>
        Math.Sqrt(
            (
                from z in Enumerable.Range(0, truth.Shape.Depth)
                from volume in Enumerable.Range(0, truth.Channels)
                from pair in ours[z][volume].ToArray().Zip(truth[z][volume].ToArray())
                select Math.Pow(pair.First - pair.Second, 2)
            ).Average()
        );

    /// <summary>Denoises a scan, and returns its volumes followed by the noise map.</summary>
    private static Volume Denoise(Volume scan, PatchLattice lattice)
    {
        var layout = new PatchLayout(lattice, scan.Channels);
        var samples = new Volume(layout.Shape, 1);
        var sums = new Volume(layout.Shape, 1);
        var result = new Volume(scan.Shape, scan.Channels + 1);
        for (int z = 0; z < scan.Shape.Depth; z++)
            PatchSlices.Load(layout, (volume, plane) => scan[z][volume].CopyTo(plane), samples[z]);
        for (int i = 0; i < lattice.Z.Count * lattice.Y.Count; i++)
            Simd.Run(new PatchRow(layout, samples, sums, i / lattice.Y.Count, i % lattice.Y.Count));
        for (int z = 0; z < scan.Shape.Depth; z++)
            PatchSlices.Finish(
                layout,
                samples[z],
                sums[z],
                (v, plane) => plane.CopyTo(result[z][v]),
                result[z][scan.Channels]
            );
        return result;
    }

    private static Volume ReferenceResult(Volume scan, PatchLattice lattice)
    {
        int volumes = scan.Channels;
        double[] Samples((int X, int Y, int Z) at) =>
            [.. Enumerable.Range(0, volumes).Select(v => (double)scan[at.X, at.Y, at.Z, v])];
        var estimates = (
            from patch in Voxels(new(0, lattice.X.Count), new(0, lattice.Y.Count), new(0, lattice.Z.Count))
            let voxels = Voxels(lattice.X.Within(patch.X), lattice.Y.Within(patch.Y), lattice.Z.Within(patch.Z))
                .Where(at => Samples(at).Sum(Math.Abs) > 0)
                .ToArray()
            let plain = PlainDenoising.Of(Matrix<double>.Build.DenseOfColumnArrays(voxels.Select(Samples)))
            where plain.Weight > 0
            from entry in voxels.Index()
            select (At: entry.Item, plain.Weight, plain.Variance, Values: plain.Denoised.Column(entry.Index))
        ).ToLookup(estimate => estimate.At);

        var result = new Volume(scan.Shape, volumes + 1);
        foreach (var at in Voxels(new(0, scan.Shape.Width), new(0, scan.Shape.Height), new(0, scan.Shape.Depth)))
        {
            double weight = estimates[at].Sum(e => e.Weight);
            for (int v = 0; v < volumes; v++)
                result[at.X, at.Y, at.Z, v] = (float)(
                    weight > 0 ? estimates[at].Sum(e => e.Weight * e.Values[v]) / weight : Samples(at)[v]
                );
            if (weight > 0)
                result[at.X, at.Y, at.Z, volumes] = (float)
                    Math.Sqrt(estimates[at].Sum(e => e.Weight * e.Variance) / weight);
        }

        return result;
    }
}
