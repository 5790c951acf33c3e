using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>Resamples one volume to the reference position, with a single cubic B-spline interpolation.</summary>
internal static class VolumeCorrection
{
    /// <summary>
    /// The memory that <see cref="Apply"/> borrows: one spline, from a pool that rounds up to powers of two.
    /// </summary>
    public static long Bytes(Shape shape) =>
        sizeof(float) * (long)System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)Spline.Floats(shape) + 64);

    /// <summary>
    /// Resamples a volume in place, and scales it by the Jacobian, because compression of the image concentrates its
    /// signal. A non-negative volume stays non-negative, and a voxel whose nearest sample is not finite becomes NaN.
    /// </summary>
    /// <param name="warp">The susceptibility distortion, if any.</param>
    /// <param name="weights">Its dropout slices are interpolated first, so that their edges do not ring.</param>
    public static void Apply(IVolume volume, Affine toVoxels, SampleWeights weights, FieldWarp? warp = null)
    {
        Shape shape = volume.Shape;
        if (warp is null && weights.Dropouts.Length == 0 && shape.Distance(toVoxels, Affine.Identity) < 1e-6)
            return;

        (BitVolume? missing, float minimum) = Clean(volume);
        foreach (int slice in weights.Dropouts)
            Bridge(volume, weights, slice);
        using var storage = new BorrowedSlice(Spline.Floats(shape), 1, 1);
        Spline spline = SplineFilter.Interpolating(shape).Apply(volume, storage.Slice);
        var everywhere = new Everywhere(shape);
        using var distortion = new BorrowedSlice(shape.Width, shape.Height, 2);
        for (int z = 0; z < shape.Depth; z++)
        {
            warp?.Fill(toVoxels, z, distortion.Slice);
            (int Axis, Slice Voxels)? shifts = warp is null ? null : (warp.Axis, distortion.Slice);
            spline.Resample(toVoxels, toVoxels.Linear.Determinant, z, everywhere[z], volume[z], shifts);
            if (warp is not null)
                TensorPrimitives.Multiply(volume[z][0], distortion.Slice[1], volume[z][0]);
            FiniteSamples.Reflect(volume[z], minimum);
            if (missing is not null)
                MarkMissing(missing, toVoxels, shifts, z, volume[z]);
        }
    }

    private static (BitVolume? Missing, float Minimum) Clean(IVolume volume)
    {
        Shape shape = volume.Shape;
        BitVolume? missing = null;
        float minimum = 0;
        using var before = new BorrowedSlice(shape.Width, shape.Height, 1);
        for (int z = 0; z < shape.Depth; z++)
        {
            volume[z][0].CopyTo(before.Slice[0]);
            (bool changed, float own) = FiniteSamples.Keep(volume[z]);
            minimum = Math.Min(minimum, own);
            for (int voxel = 0; changed && voxel < shape.SliceVoxels; voxel++)
            {
                if (!float.IsFinite(before.Slice[0][voxel]))
                    (missing ??= new(shape))[voxel % shape.Width, voxel / shape.Width, z] = true;
            }
        }

        return (missing, minimum);
    }

    private static void MarkMissing(
        BitVolume missing,
        Affine toVoxels,
        (int Axis, Slice Voxels)? shifts,
        int z,
        Slice slice
    )
    {
        for (int voxel = 0; voxel < slice.Voxels; voxel++)
        {
            Vec3 shift = shifts is var (axis, voxels) ? voxels[0][voxel] * Matrix3.Identity.Column(axis) : default;
            if (missing.Nearest(shift + toVoxels * new Vec3(voxel % slice.Width, voxel / slice.Width, z)))
                slice[0][voxel] = float.NaN;
        }
    }

    /// <summary>Fills a dropout slice with the mean of the nearest valid slice on each side.</summary>
    private static void Bridge(IVolume volume, SampleWeights weights, int slice)
    {
        int[] whole = [.. Enumerable.Range(0, weights.Slices).Except(weights.Dropouts)];
        if (whole.Length == 0)
            return;
        int below = whole.LastOrDefault(other => other < slice, whole[0]);
        int above = whole.FirstOrDefault(other => other > slice, whole[^1]);
        int axis = weights.Axis;
        ref float At(int along, int i, int j) =>
            ref axis == 0
                ? ref volume[j].Row(0, i)[along]
                : ref axis == 1 ? ref volume[j].Row(0, along)[i] : ref volume[along].Row(0, j)[i];
        for (int j = 0; j < volume.Shape[axis == 2 ? 1 : 2]; j++)
        {
            for (int i = 0; i < volume.Shape[axis == 0 ? 1 : 0]; i++)
                At(slice, i, j) = (At(below, i, j) + At(above, i, j)) / 2;
        }
    }
}
