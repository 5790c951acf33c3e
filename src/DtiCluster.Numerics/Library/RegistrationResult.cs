using DtiCluster.Numerics.Registration;

namespace DtiCluster.Numerics;

/// <summary>Tensors that have been registered to a reference, with the warp that was applied.</summary>
public sealed class RegistrationResult
{
    private readonly VoxelGrid from;
    private readonly Match match;

    internal RegistrationResult(VoxelGrid from, TensorImage image, Match match)
    {
        this.from = from;
        this.match = match;
        Image = image;
    }

    /// <summary>The tensors on the reference's grid, resampled once and reoriented.</summary>
    public TensorImage Image { get; }

    /// <summary>The correlation of the two images' anisotropy, at most 1.</summary>
    public double Similarity => match.Quality.Agreement.Similarity;

    /// <summary>
    /// Whether the registration is plausible. It is false if the similarity is too low, or if the tensors fit best
    /// upside down or mirrored.
    /// </summary>
    public bool IsPlausible => match.Quality.Status == FitStatus.Ok;

    /// <summary>
    /// Computes the displacement field on the reference's grid, as three volumes in mm. Adding a voxel's displacement
    /// to its position gives the corresponding point in the original image.
    /// </summary>
    public float[] Warp() =>
        Image.Grid.ToArray(3, (z, slice) => Deformation.Forward([match.Map], Image.Grid.World, z, slice));

    /// <summary>Computes the inverse displacement field on the original image's grid, as three volumes in mm.</summary>
    public float[] InverseWarp() =>
        from.ToArray(3, (z, slice) => Deformation.Backward([match.Map], from.World, z, slice));
}
