using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Fitting;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Detects slices with signal dropout, whose mean lies far below the tensor model's prediction from the other volumes
/// of their shell. No model can detect a dropout in a single b = 0 image, among six directions, or in all volumes at
/// once. In those cases a slice is compared with its neighbours in the same volume.
/// </summary>
internal sealed class Dropouts(FitTally[] slices, Measurement[] used)
{
    private const double Level = 0.7;

    // A slice with less than this fraction of the largest slice's voxels has an unreliable mean.
    private const double SmallSlice = 0.25;

    // Neighbours up to this distance are compared, so that two adjacent dropouts do not hide each other.
    private const int Reach = 2;

    private readonly double minVoxels = SmallSlice * slices.Max(slice => slice.Fitted);

    public static List<(int Slice, int Volume)> Find(FitTally[] slices, Measurement[] used, IReadOnlyList<Shell> shells)
    {
        var finder = new Dropouts(slices, used);
        List<(int, int)> found = [];
        for (int z = 0; z < slices.Length; z++)
        {
            foreach (Shell shell in finder.Counts(z) ? shells : [])
                found.AddRange(finder.In(z, shell).Order().Select(index => (z, used[index].Volume)));
        }

        return found;
    }

    private IEnumerable<int> In(int z, Shell shell)
    {
        int[] members = shell.Members;
        int[] belowNeighbours = Array.FindAll(members, i =>
            Mean(z, i) < Level * Math.Min(Beside(z, -1, i), Beside(z, 1, i))
        );
        double[] means = Array.ConvertAll(members, i => Mean(z, i));
        if (shell.IsUnweighted)
            return belowNeighbours.Union(
                members.Where(i => Mean(z, i) < Level * means.Order().ElementAt(means.Length / 2))
            );
        return
            belowNeighbours.Length < members.Length
            && ShellModel.Below(Level, Array.ConvertAll(members, i => used[i].Direction), means) is { } low
            ? low.Select(member => members[member])
            : belowNeighbours;
    }

    private bool Counts(int z) => z >= 0 && z < slices.Length && slices[z].Fitted + slices[z].Unfitted > minVoxels;

    private double Mean(int z, int measurement) =>
        Counts(z) ? slices[z].Signal(measurement) / Math.Max(slices[z].Fitted, 1) : 0;

    private double Beside(int z, int side, int measurement) =>
        Math.Max(Mean(z + side, measurement), Mean(z + Reach * side, measurement));
}
