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
        Volume mask = Agreement.Read(lab.Mask);
        Volume tensors = MrtrixTensors.Read(lab.Tensors);
        GraphPoint[] PointsOf(int z) =>
            TensorPoints.Of(tensors[z], mask[z], LogDomain.DiffusionUnit, TensorMetric.Euclidean);
        GraphPoint[] all = [.. Enumerable.Range(0, mask.Shape.Depth).SelectMany(PointsOf)];
        GraphPoint[] points = [.. Enumerable.Range(0, Voxels).Select(i => all[(long)i * all.Length / Voxels])];
        DiffusionMap Solve() => DiffusionMap.Exact(points, new(BandwidthRule.Local), time: 1, new OnThisThread());

        float[] coordinates = [.. points.SelectMany(point => point[..GraphPoint.Dimensions].ToArray())];
        foreach ((int bytes, string precision) in new[] { (8, "double"), (4, "single") })
        {
            using var peer = new PeerKernel(lab, "diffusion_map", coordinates, bytes);
            Agreement.Values(
                "the coordinates",
                [.. Solve().Coordinates.SelectMany(values => values)],
                peer.Result,
                5e-3
            );
            string work = $"Exact diffusion map, {Voxels:N0} voxels, one thread";
            yield return lab.Race(work, () => Solve(), $"NumPy and `eigsh`, {precision} precision", peer.Run, 8);
        }
    }
}
