using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tests.Reference;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Fitting;

public sealed class ContinuityTests
{
    [Fact]
    public void Each_sample_matches_the_reference_implementation_for_a_distinct_voxel()
    {
        Grid grid = PlainResampling.Oblique(new(21, 9, 3));
        var tensors = new Volume(grid.Shape, 6);
        foreach (
            ((int x, int y, int z), Matrix3 tensor) in PlainResampling.Voxels(grid.Shape).Zip(SampleTensors.Tissue(1))
        )
        {
            foreach ((int channel, (int row, int column)) in TensorFrames.Components.Index())
                tensors[x, y, z, channel] = (float)tensor[row, column];
        }

        List<double[]> inner =
        [
            .. from y in Enumerable.Range(1, 7)
            from x in Enumerable.Range(1, 19)
            select PlainContinuity.Sample(tensors, grid, x, y, 1),
        ];
        float[][] samples = [.. new Continuity(grid).Sample(tensors, z: 1, stride: 1).Chunk(Continuity.SampleLength)];

        Assert.InRange(samples.Length, inner.Count / 3, inner.Count / Continuity.Spacing + 1);
        Assert.All(samples, sample =>
        {
            // C is a sum of 26 terms, each rounded to single precision, over |A|.
            double tolerance = 26 * Math.ScaleB(1, -23) / Math.Sqrt(sample[..6].Sum(a => a * a));
            Assert.Equal(
                1,
                inner.RemoveAll(expected =>
                    expected.Zip(sample).All(pair => Math.Abs(pair.First - pair.Second) < tolerance)
                )
            );
        });
    }
}
