using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Detects misaligned volumes: within a shell, the signal's centre of mass then scatters by more than the gradient
/// directions explain. This needs no cohort for comparison.
/// </summary>
internal static class Misalignment
{
    // The limit along any axis, in mm. Nine still heads reach 0.8, and 1.6 with half their volumes shifted by 6 mm.
    private const double MaxScatter = 1.3;

    private const int SampledSlices = 12;

    // The moments of the signal S are the sums of S x, S y, S z and S.
    private const int Moments = 4;

    public static void Check(StepContext context, DiffusionVolumes volumes, Measurement[] used, List<Shell> shells)
    {
        if (
            shells.Find(shell => !shell.IsUnweighted && shell.Members.Length >= ShellModel.MinDirections)
            is not { } lowest
        )
            return;

        Measurement[] members = Array.ConvertAll(lowest.Members, member => used[member]);
        Vec3[] directions = Array.ConvertAll(members, member => member.Direction);
        double[] sums = MomentsOf(context.Tiles, volumes, members);
        double ScatterAlong(int axis) =>
            volumes.Grid.Spacing[axis]
            * ShellModel.Scatter(directions, [.. sums.Chunk(Moments).Select(moments => moments[axis] / moments[^1])]);

        double scatter = Enumerable.Range(0, 3).Max(ScatterAlong);
        if (scatter > MaxScatter)
        {
            context.Findings.Warn(
                $"The volumes are misaligned: their centres of mass scatter by {scatter:0.0} mm, so the tensors are biased "
                    + "at every edge. "
                    + MotionAdvice.For(context, volumes, "Put the step motion before the fit.")
            );
        }
    }

    private static double[] MomentsOf(Tiles tiles, DiffusionVolumes volumes, Measurement[] members)
    {
        (int width, int height, int depth) = volumes.Shape;
        int stride = Math.Max(1, depth / SampledSlices);
        float[] xs = [.. Enumerable.Range(0, width * height).Select(voxel => (float)(voxel % width))];
        float[] ys = [.. Enumerable.Range(0, width * height).Select(voxel => (float)(voxel / width))];
        return tiles.Sum(depth, z =>
        {
            double[] moments = new double[Moments * members.Length];
            if (z % stride != stride / 2)
                return moments;

            using var plane = new BorrowedSlice(width, height, 1);
            for (int i = 0; i < members.Length; i++)
            {
                volumes.Samples.Read(members[i].Volume, z, plane.Slice[0]);
                ReadOnlySpan<float> signal = plane.Slice[0][..xs.Length];
                double mass = Planes.Sum(signal);
                ReadOnlySpan<double> own = [Planes.Dot(signal, xs), Planes.Dot(signal, ys), z * mass, mass];
                own.CopyTo(moments.AsSpan(Moments * i));
            }

            return moments;
        });
    }
}
