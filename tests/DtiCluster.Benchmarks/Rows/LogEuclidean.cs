using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class LogEuclidean : Benchmark
{
    private const double Fwhm = 4;

    public override string Name => "log-euclidean";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        Grid grid = Image.Open(LocalStorage.Instance, lab.Mask).Grid;
        (int width, int height, int depth) = grid.Shape;
        Volume mask = Agreement.Read(lab.Mask);
        Volume tensors = MrtrixTensors.Read(lab.Tensors);
        Volume logs = new(grid.Shape, 6);
        Volume smoothed = new(grid.Shape, 6);
        var gaussian = SeparableFilter.Gaussian(Fwhm, grid);
        void TakeLogarithms()
        {
            for (int z = 0; z < depth; z++)
                LogDomain.ToLog(tensors[z], mask[z], LogDomain.DiffusionUnit, logs[z]);
        }

        void Smooth()
        {
            TakeLogarithms();
            for (int z = 0; z < depth; z++)
            {
                gaussian.ApplyWithin(logs, mask, z, smoothed[z]);
                LogDomain.FromLog(smoothed[z], mask[z], LogDomain.DiffusionUnit, smoothed[z]);
            }
        }

        float[] flat = Agreement.Flat(tensors);
        Vec3 edge = grid.Spacing;
        using PeerKernel logarithm = new(lab, "logarithm", flat);
        using PeerKernel smoothing = new(lab, "smooth", flat, depth, height, width, edge.Z, edge.Y, edge.X, Fwhm);
        Smooth();
        Agreement.Values("the logarithms", Agreement.Flat(logs), logarithm.Result, 1e-3);
        Agreement.Values("the smoothed tensors", Agreement.Flat(smoothed), smoothing.Result, 1e-7);

        yield return lab.Race(
            "Matrix logarithm of the mask's voxels in the scan's grid, one thread",
            TakeLogarithms,
            "NumPy `eigh`, given them packed",
            logarithm.Run,
            50
        );
        yield return lab.Race(
            "Log-Euclidean smoothing, logarithm and exponential included, one thread",
            Smooth,
            "NumPy and SciPy",
            smoothing.Run,
            15
        );
    }
}
