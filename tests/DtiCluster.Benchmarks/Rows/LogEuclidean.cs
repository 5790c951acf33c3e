using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class LogEuclidean : Benchmark
{
    private const double Fwhm = 4;

    public override string Name => "log-euclidean";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        Grid grid = Image.Open(LocalStorage.Instance, lab.Mask).Grid;
        (int width, int height, int depth) = grid.Shape;
        Volume mask =
            Agreement.Read(lab.Mask), tensors = MrtrixTensors.Read(lab.Tensors), logs = new(grid.Shape, 6), smoothed = new(grid.Shape, 6);
        var gaussian = SeparableFilter.Gaussian(Fwhm, grid);
        void TakeLogarithms()
        {
            for (int z = 0; z < depth; z++)
                LogDomain.ToLog(tensors[z], mask[z], LogDomain.DiffusionUnit, logs[z]);
        }

        double ours = lab.KernelSeconds(TakeLogarithms);
        (double theirs, float[] expected) = lab.PeerKernel("logarithm", Agreement.Flat(tensors));
        Agreement.Values("the logarithms", Agreement.Flat(logs), expected, 1e-3);
        yield return Figure.Race("Matrix logarithm, one thread", ours, "NumPy `eigh`", theirs, 50);

        ours = lab.KernelSeconds(() =>
        {
            TakeLogarithms();
            for (int z = 0; z < depth; z++)
            {
                gaussian.ApplyWithin(logs, mask, z, smoothed[z]);
                LogDomain.FromLog(smoothed[z], mask[z], LogDomain.DiffusionUnit, smoothed[z]);
            }
        });
        (theirs, expected) =
            lab.PeerKernel("smooth", Agreement.Flat(tensors), depth, height, width, grid.Spacing.Z, grid.Spacing.Y, grid.Spacing.X, Fwhm);
        Agreement.Values("the smoothed tensors", Agreement.Flat(smoothed), expected, 1e-7);
        yield return Figure.Race(
            "Log-Euclidean smoothing, logarithm and exponential included, one thread", ours, "NumPy and SciPy", theirs, 15);
    }
}
