using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class ExactDiffusionMap : Benchmark
{
    private const int Voxels = 10_000;

    public override string Name => "diffusion-map";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        Volume mask = Agreement.Read(lab.Mask), tensors = MrtrixTensors.Read(lab.Tensors);
        GraphPoint[] PointsOf(int z) => TensorPoints.Of(tensors[z], mask[z], LogDomain.DiffusionUnit, TensorMetric.Euclidean);
        GraphPoint[] all = [.. Enumerable.Range(0, mask.Shape.Depth).SelectMany(PointsOf)];
        GraphPoint[] points = [.. Enumerable.Range(0, Voxels).Select(i => all[(long)i * all.Length / Voxels])];
        DiffusionMap Solve() => DiffusionMap.Exact(points, new(BandwidthRule.Local), time: 1, new OnThisThread());

        double ours = lab.KernelSeconds(() => Solve());
        foreach ((int bytes, string precision) in new[] { (8, "double"), (4, "single") })
        {
            (double theirs, float[] expected) =
                lab.PeerKernel("diffusion_map", [.. points.SelectMany(point => point[..GraphPoint.Dimensions].ToArray())], bytes);
            Agreement.Values("the coordinates", [.. Solve().Coordinates.SelectMany(values => values)], expected, 5e-3);
            yield return Figure.Race(
                $"Exact diffusion map, {Voxels:N0} voxels, one thread", ours, $"NumPy and `eigsh`, {precision} precision", theirs, 8);
        }
    }
}
