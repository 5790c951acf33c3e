using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Volumes;

/// <summary>
/// A stack of slices. Kernels read their neighbours through this, whether the stack is whole or a tile with its halo.
/// </summary>
internal interface IVolume
{
    Shape Shape { get; }

    int Channels { get; }

    Slice this[int z] { get; }
}
