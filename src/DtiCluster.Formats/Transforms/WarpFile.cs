using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Transforms;

/// <summary>
/// An ITK displacement field or an MRtrix3 warp. FSL and SPM also write three-volume images, in other conventions, so
/// the header must identify the tool.
/// </summary>
internal sealed class WarpFile
{
    private readonly Matrix3 toWorld;
    private readonly bool isMrtrix;

    public WarpFile(IStorage storage, string path)
    {
        Image = Image.Open(storage, path);
        isMrtrix = Image.Header is { Format: ImageFormat.Mrtrix } or { Content: Content.MrtrixVectors };
        if (Image.Volumes != 3)
        {
            throw new InputException(
                path,
                $"a displacement field has 3 values per voxel, but this file has {Image.Volumes}",
                isMrtrix ? "Convert it to a deformation with `warpconvert`." : "Give ANTs' 1Warp.nii.gz."
            );
        }

        toWorld = Image.Header switch
        {
            _ when isMrtrix => Matrix3.Identity,
            { Content: Content.SpmPositions } => throw FromSpm(),
            { Content: Content.Vectors } when Path.GetFileName(path) is ['y', '_', ..] or ['i', 'y', '_', ..] =>
                throw FromSpm(),
            { Content: Content.Vectors } => ItkTransform.LpsToRas,
            { Content: Content.Displacements } => Matrix3.Identity,
            { Format: ImageFormat.Nrrd } => Image.Header.MeasurementFrame,
            _ => throw new InputException(
                path,
                "it is not an ITK displacement field, which is a 5D NIfTI image of vectors or a NRRD file",
                "Convert a warp from FSL first, with `wb_command -convert-warpfield … -to-itk` for instance."
            ),
        };
    }

    public Image Image { get; }

    public Warp Read()
    {
        Volume displacements = Image.ReadAll();

        // MRtrix3 deformations are NaN where they map to nothing; those voxels are removed from the mask.
        if (isMrtrix && HoldsPositions(displacements))
            return new(Image.Grid, ToDisplacements(displacements), toWorld);

        if (Enumerable.Range(0, displacements.Shape.Depth).Any(z => !double.IsFinite(Planes.Sum(displacements[z].All))))
            throw new InputException(
                Image.Path,
                "some displacements are not finite",
                "Check the registration that produced it."
            );
        return new(Image.Grid, displacements, toWorld);
    }

    /// <summary>
    /// Whether the values are positions rather than displacements. Between adjacent voxels, positions change by about
    /// one voxel and displacements by far less, so the test is the median Jacobian determinant of the values.
    /// </summary>
    private bool HoldsPositions(Volume values)
    {
        const double MinDeterminant = 0.3;
        const int Stride = 3;
        Vec3 At(int x, int y, int z) => new(values[x, y, z, 0], values[x, y, z, 1], values[x, y, z, 2]);
        List<double> volumes = [];
        for (int z = 1; z < values.Shape.Depth; z += Stride)
        {
            for (int y = 1; y < values.Shape.Height; y += Stride)
            {
                for (int x = 1; x < values.Shape.Width; x += Stride)
                {
                    var steps = new Matrix3(
                        At(x, y, z) - At(x - 1, y, z),
                        At(x, y, z) - At(x, y - 1, z),
                        At(x, y, z) - At(x, y, z - 1)
                    );
                    volumes.Add(steps.Determinant / Image.Grid.ToWorld.Linear.Determinant);
                }
            }
        }

        double[] sorted = [.. volumes.Where(double.IsFinite).Order()];
        return sorted.Length > 0 && sorted[sorted.Length / 2] > MinDeterminant;
    }

    private Volume ToDisplacements(Volume positions)
    {
        for (int z = 0; z < positions.Shape.Depth; z++)
        {
            for (int voxel = 0; voxel < positions.Shape.SliceVoxels; voxel++)
            {
                Vec3 own =
                    Image.Grid.ToWorld * new Vec3(voxel % positions.Shape.Width, voxel / positions.Shape.Width, z);
                for (int axis = 0; axis < 3; axis++)
                    positions[z][axis][voxel] -= (float)own[axis];
            }
        }

        return positions;
    }

    private InputException FromSpm() =>
        new(
            Image.Path,
            "it is a deformation as SPM writes it, which holds positions and not displacements",
            "Subtract each voxel's own position, and save that as an ITK displacement field."
        );
}
