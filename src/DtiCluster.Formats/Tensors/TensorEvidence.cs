using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tensors;

/// <summary>
/// A deterministic sample of a tensor file's voxels, from which their component order and unit are inferred.
/// </summary>
internal sealed class TensorEvidence(IReadOnlyList<float[]> voxels)
{
    private const int SlabSlices = 12;
    private const int MinVoxels = 500;
    private const int VoxelsPerSlice = 512;

    public bool IsEmpty => voxels.Count == 0;

    /// <summary>
    /// Whether the values look like diffusion-weighted signal, which has no negative values but can still appear
    /// positive definite.
    /// </summary>
    public bool LooksLikeSignal =>
        voxels.All(values => values.Min() >= 0) && voxels.Count(values => values.Min() >= 1) > voxels.Count / 2;

    /// <summary>Samples the middle slices, or all slices if those are nearly empty.</summary>
    /// <param name="leading">1 if the first volume is a confidence value, otherwise 0.</param>
    /// <param name="loaded">
    /// Slices that are already loaded, which are used if possible to avoid decompressing the file twice.
    /// </param>
    public static TensorEvidence Sample(Image image, int leading, Samples? loaded)
    {
        List<float[]> From(SliceRange slices)
        {
            if (loaded is not null && loaded.Slices.Start <= slices.Start && loaded.Slices.End >= slices.End)
                return Sample(image, leading, loaded, slices);
            using Samples samples = image.Load(slices);
            return Sample(image, leading, samples, slices);
        }

        int depth = image.Grid.Shape.Depth;
        SliceRange middle = new SliceRange(depth / 2, depth / 2 + 1).Widened(SlabSlices / 2, depth);
        List<float[]> found = From(middle);
        return new(found.Count >= MinVoxels || middle.Count == depth ? found : From(new(0, depth)));
    }

    /// <summary>The fraction of the sample that is positive definite when it is read in this order.</summary>
    public double PositiveFraction(TensorFormat format) =>
        Diffusivities(format).Count() / (double)Math.Max(voxels.Count, 1);

    /// <summary>
    /// The format whose component order fits far better than all the others, or null if there is none.
    /// </summary>
    public TensorFormat? ClearlyBest(params TensorFormat[] formats)
    {
        (TensorFormat Format, double Fraction)[] ranked =
        [
            .. formats.Select(f => (f, PositiveFraction(f))).OrderByDescending(rank => rank.Item2),
        ];
        return ranked[0].Fraction > Math.Max(0.1, 2 * ranked[1].Fraction) ? ranked[0].Format : null;
    }

    /// <summary>
    /// A typical mean diffusivity in the file's unit. An upper quantile is used, since an unmasked background may be
    /// nearly zero.
    /// </summary>
    public double? TypicalDiffusivity(TensorFormat format) =>
        Diffusivities(format).Order().ToArray() is { Length: > 0 } sorted ? sorted[(int)(0.8 * sorted.Length)] : null;

    private static List<float[]> Sample(Image image, int leading, Samples samples, SliceRange slices)
    {
        float[][] planes = [.. Enumerable.Range(0, image.Volumes).Select(_ => new float[image.Grid.Shape.SliceVoxels])];
        var found = new List<float[]>();
        foreach (int z in slices.Indices)
        {
            for (int volume = 0; volume < planes.Length; volume++)
                samples.Read(volume, z, planes[volume]);
            List<int> filled = Filled(planes, leading);
            for (int i = 0; i < filled.Count; i += 1 + filled.Count / VoxelsPerSlice)
            {
                float[] values = Array.ConvertAll(planes[leading..], plane => plane[filled[i]]);
                if (Array.TrueForAll(values, float.IsFinite))
                    found.Add(values);
            }
        }
        return found;
    }

    /// <summary>
    /// Lists the voxels that hold a tensor. Outside the mask, MRtrix writes NaN, Teem a low confidence, and other tools
    /// zeros.
    /// </summary>
    private static List<int> Filled(float[][] planes, int leading)
    {
        var filled = new List<int>();
        for (int voxel = 0; voxel < planes[0].Length; voxel++)
        {
            if (Math.Abs(planes[leading][voxel]) > 0 && (leading == 0 || planes[0][voxel] >= 0.5f))
                filled.Add(voxel);
        }
        return filled;
    }

    /// <summary>The mean diffusivity of each voxel that is positive definite, by Sylvester's criterion.</summary>
    private IEnumerable<double> Diffusivities(TensorFormat format)
    {
        int[] at = [.. TensorFormats.Fsl.Components.Select(component => Array.IndexOf(format.Components, component))];
        foreach (float[] v in voxels)
        {
            double xx = v[at[0]];
            double xy = v[at[1]];
            double xz = v[at[2]];
            double yy = v[at[3]];
            double yz = v[at[4]];
            double zz = v[at[5]];
            if (
                xx > 0
                && xx * yy > xy * xy
                && new Matrix3(new(xx, xy, xz), new(xy, yy, yz), new(xz, yz, zz)).Determinant > 0
            )
                yield return (xx + yy + zz) / 3;
        }
    }
}
