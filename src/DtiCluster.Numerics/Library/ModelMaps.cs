using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

/// <summary>The output of a fit beside its tensors: a channel that marks the constrained voxels, and then the maps.</summary>
internal sealed class ModelMaps(VoxelGrid grid, Volume channels)
{
    public float[] Map(int index) => Channel(1 + index);

    public bool[] Constrained() => Array.ConvertAll(Channel(0), flag => flag > 0);

    private float[] Channel(int channel) => grid.ToArray(1, (z, slice) => channels[z][channel].CopyTo(slice[0]));
}
