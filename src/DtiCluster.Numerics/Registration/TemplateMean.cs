using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// A scan that contributes to a template. Each function loads its value into a scope, which frees it.
/// </summary>
/// <param name="Centre">The centre of the scan's brain.</param>
/// <param name="Map">Loads the map from the previous template's points to the scan's.</param>
internal sealed record TemplateMember<TField>(
    Vec3 Centre,
    Func<FieldScope<TField>, Deformation> Map,
    Func<FieldScope<TField>, MaskedImage<TField>> Image
)
    where TField : class, IVolume;

/// <summary>
/// Computes one round's template: the mean of the scans, log-Euclidean for tensors, in their mean shape. It holds one scan in memory at a time.
/// </summary>
internal static class TemplateMean
{
    /// <summary>
    /// A voxel belongs to a cohort's mean only if more than this fraction of the scans have it. What a few masks add at the
    /// edge is mostly skull, whose noisy FA would pass for white matter. A template also needs most of the scans that cover it.
    /// </summary>
    private const float MinFraction = 0.25f;

    /// <summary>Marks the voxels that enough of the scans have, and clears the others in the given slices.</summary>
    public static void KeepCommon(Slice count, int scans, Slice mask, params ReadOnlySpan<Slice> values)
    {
        mask.All.Clear();
        Voxelwise.Apply(count, new Vote(count, count, MinFraction * scans, mask));
        foreach (Slice slice in values)
            Masks.Clear(slice, mask);
    }

    /// <summary>Computes the mean, as new fields.</summary>
    /// <param name="progress">Called with the fraction completed.</param>
    public static MaskedImage<TField> Of<TField>(
        ITiles<TField> tiles,
        Grid grid,
        IReadOnlyList<TemplateMember<TField>> members,
        Action<double>? progress = null
    )
        where TField : class, IVolume
    {
        Shape shape = grid.Shape;
        using var sums = new FieldScope<TField>(tiles);
        Deformation correction = FromMeanShape(sums, grid, members);
        TField? mean = null;
        TField variance = sums.Zeros(shape, 1);
        TField count = sums.Zeros(shape, 1);
        TField covering = sums.Zeros(shape, 1);
        foreach ((int index, TemplateMember<TField> member) in members.Index())
        {
            progress?.Invoke((double)index / members.Count);
            using var own = new FieldScope<TField>(tiles);
            Deformation map = member.Map(own);
            MaskedImage<TField> scan = member.Image(own);
            TField displacements = own.Map(shape, 3, (z, slice) =>
                Deformation.Forward([correction, map], grid, z, slice)
            );
            mean ??= tiles.Map(shape, scan.Values.Channels, (_, _) => { });
            (_, TField values, TField inside) = scan.Resample(tiles, grid, displacements).In(own);
            tiles.ForEach(shape.Depth, z =>
            {
                scan.ToLinear(values[z], inside[z], values[z]);
                new RunningMean(mean[z], variance[z], count[z]).Add(values[z], inside[z]);
                FieldOfView.Count(scan.Grid, grid, displacements[z], z, covering[z]);
            });
        }

        TField mask = tiles.Map(shape, 1, (z, slice) =>
        {
            Voxelwise.Apply(count[z], new Vote(count[z], covering[z], MinFraction * members.Count, slice));
            Masks.Clear(mean![z], slice);
            if (mean.Channels > 1)
                LogDomain.FromLog(mean[z], slice, LogDomain.DiffusionUnit, mean[z]);
        });
        return new(grid, mean!, mask);
    }

    /// <summary>
    /// The root-mean-square distance between two templates on the same grid, within both masks. It is log-Euclidean for
    /// tensors. For FA, whose scale is arbitrary, it is relative to the root mean square of the later template.
    /// </summary>
    public static double Change<TField>(ITiles<TField> tiles, MaskedImage<TField> before, MaskedImage<TField> after)
        where TField : class, IVolume
    {
        Shape shape = after.Grid.Shape;
        int channels = after.Values.Channels;
        double[] sums = tiles.Sum(shape.Depth, z =>
        {
            using var memory = new BorrowedSlice(shape.Width, shape.Height, 2 * channels + 1);
            Slice difference = memory.Slice.Part(0, channels);
            Slice old = memory.Slice.Part(channels, channels);
            Slice both = memory.Slice.Part(2 * channels, 1);
            after.Mask[z].All.CopyTo(both.All);
            Masks.Clear(both, before.Mask[z]);
            before.ToLinear(before.Values[z], both, old);
            after.ToLinear(after.Values[z], both, difference);
            double scale = after.IsTensors ? Planes.Sum(both[0]) : Planes.Dot(difference.All, difference.All);
            Planes.AddScaled(old.All, -1, difference.All);
            return [Planes.Dot(difference.All, difference.All), scale];
        });
        return sums[1] > 0 ? Math.Sqrt(sums[0] / sums[1]) : double.PositiveInfinity;
    }

    /// <summary>
    /// Computes the map from the mean shape to the previous template. Write each scan's map as p → cᵢ + Rᵢ Sᵢ (p +
    /// uᵢ(p)), where cᵢ is its brain's centre, Rᵢ a rotation and Sᵢ affine; the result is the inverse of p → R̄ S̄ (p +
    /// ū(p)). Rotations are averaged separately, because the mean of rotated copies of a shape is smaller than the
    /// shape.
    /// </summary>
    private static Deformation FromMeanShape<TField>(
        FieldScope<TField> scope,
        Grid grid,
        IReadOnlyList<TemplateMember<TField>> members
    )
        where TField : class, IVolume
    {
        Shape shape = grid.Shape;
        using var sums = new FieldScope<TField>(scope.Tiles);
        TField mean = sums.Zeros(shape, 3);
        double weight = 1.0 / members.Count;
        Matrix3 rotations = default;
        Affine stretches = default;
        foreach (TemplateMember<TField> member in members)
        {
            using var own = new FieldScope<TField>(scope.Tiles);
            Deformation map = member.Map(own);
            Matrix3 rotation = map.Affine.Linear.PolarFactor;
            Affine stretch = new Affine(rotation, member.Centre).Inverse * map.Affine;
            stretches = new(stretches.Linear + weight * stretch.Linear, stretches.Offset + weight * stretch.Offset);
            rotations += rotation;
            scope.Tiles.ForEach(shape.Depth, z =>
            {
                using var displacements = new BorrowedSlice(shape.Width, shape.Height, 3);
                Deformation.Forward([map with { Affine = Affine.Identity }], grid, z, displacements.Slice);
                Planes.AddScaled(displacements.Slice.All, (float)weight, mean[z].All);
            });
        }

        var toMean = new Deformation(
            new Affine(rotations.PolarFactor, default) * stretches,
            grid,
            Interleaved.Of(sums, mean)
        );
        TField back = sums.Map(shape, 3, (z, slice) => Deformation.Backward([toMean], grid, z, slice));
        return new(Affine.Identity, grid, Interleaved.Of(scope, back));
    }

    private readonly struct Vote(Slice count, Slice covering, float threshold, Slice mask) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T> =>
            at.Write(mask, 0, (at.Read(count) > T.Max(0.5f * at.Read(covering), threshold)) & 1f);
    }
}
