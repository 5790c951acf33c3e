using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Transforms;

/// <summary>
/// An ITK displacement field. FSL's and MRtrix3's warps are images of three volumes too, in other conventions, so a
/// NIfTI file must declare its vectors as ITK does.
/// </summary>
internal sealed class WarpFile
{
    private readonly Matrix3 toWorld;

    public WarpFile(IStorage storage, string path)
    {
        Image = Image.Open(storage, path);
        if (Image.Volumes != 3)
        {
            throw new InputException(
                path,
                $"a displacement field has 3 values per voxel, and this has {Image.Volumes}",
                "Give ANTs' 1Warp.nii.gz."
            );
        }

        toWorld = Image.Header switch
        {
            { Content: Content.Vectors } => ItkTransform.LpsToRas,
            { Content: Content.Displacements } => Matrix3.Identity,
            { Format: ImageFormat.Nrrd } => Image.Header.MeasurementFrame,
            _ => throw new InputException(
                path,
                "it is not an ITK displacement field, which is a 5D NIfTI image of vectors or a NRRD file",
                "Convert a warp from FSL or MRtrix3 first, with `wb_command -convert-warpfield … -to-itk` for instance."
            ),
        };
    }

    public Image Image { get; }

    public Warp Read()
    {
        Volume displacements = Image.ReadAll();
        if (Enumerable.Range(0, displacements.Shape.Depth).Any(z => !double.IsFinite(Planes.Sum(displacements[z].All))))
            throw new InputException(
                Image.Path,
                "some displacements are not finite",
                "Check the registration that made it."
            );
        return new(Image.Grid, displacements, toWorld);
    }
}
