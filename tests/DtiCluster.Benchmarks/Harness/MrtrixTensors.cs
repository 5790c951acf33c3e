using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>Converts MRtrix3's tensors, which are in world axes like ours but store the diagonal first.</summary>
internal static class MrtrixTensors
{
    private static readonly int[] Order = [0, 3, 4, 1, 5, 2];

    public static Volume Read(string path)
    {
        Volume stored = Agreement.Read(path);
        Volume tensors = new(stored.Shape, 6);
        for (int z = 0; z < stored.Shape.Depth; z++)
        {
            for (int component = 0; component < 6; component++)
                stored[z][Order[component]].CopyTo(tensors[z][component]);
        }

        return tensors;
    }
}
