using DtiCluster.Numerics.Registration;

namespace DtiCluster.Numerics;

/// <summary>Tensors that have been registered to a reference, and the warp that took them there.</summary>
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

    /// <summary>The tensors on the reference's grid, resampled once and turned with the warp.</summary>
    public TensorImage Image { get; }

    /// <summary>The correlation of the two images' anisotropy, at most 1.</summary>
    public double Similarity => match.Quality.Agreement.Similarity;

    /// <summary>False if the similarity is too low for two brains, or if the tensors fit best upside down or mirrored.</summary>
    public bool IsPlausible => match.Quality.Status == FitStatus.Ok;

    /// <summary>Three volumes on the reference's grid, in mm: add them to a voxel's point to get the image's point that it shows.</summary>
    public float[] Warp() =>
        Image.Grid.ToArray(3, (z, slice) => Deformation.Forward([match.Map], Image.Grid.Placed, z, slice));

    /// <summary>The same for the way back, on the grid that the tensors came from.</summary>
    public float[] InverseWarp() =>
        from.ToArray(3, (z, slice) => Deformation.Backward([match.Map], from.Placed, z, slice));
}
