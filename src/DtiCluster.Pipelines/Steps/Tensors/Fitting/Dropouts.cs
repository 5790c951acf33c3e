using DtiCluster.Formats.Gradients;

namespace DtiCluster.Pipelines.Steps.Tensors.Fitting;

/// <summary>
/// Finds slices that lost their signal. Each one's mean is held against the same slice in the other volumes of its
/// shell, and against its neighbours in the same volume. Only the second sees a loss in a lone b0 image, or in all the
/// volumes at once.
/// </summary>
internal static class Dropouts
{
    // Seven real scans without a visible dropout stayed above 0.75 in both comparisons.
    private const double Level = 0.7;

    // In a slice with less than this fraction of the largest one's voxels, one bundle can sway the mean as much.
    private const double SmallSlice = 0.25;

    // b-values within a tenth of each other form one shell.
    private const double ShellWidth = 0.1;

    // Two slices that drop out together must not excuse each other.
    private const int Reach = 2;

    public static List<(int Slice, int Volume)> Find(FitTally[] slices, Measurement[] used, double b0Threshold)
    {
        double ShellOf(int i) =>
            used[i].B <= b0Threshold ? 0 : used.First(m => Math.Abs(m.B - used[i].B) <= ShellWidth * used[i].B).B;
        int[][] shells = [.. Enumerable.Range(0, used.Length).GroupBy(ShellOf).Select(shell => shell.ToArray())];
        double least = SmallSlice * slices.Max(slice => slice.Fitted);
        bool Counts(int z) => z >= 0 && z < slices.Length && slices[z].Fitted + slices[z].Unfitted > least;
        double Mean(int z, int i) => Counts(z) ? slices[z].Signal(i) / Math.Max(slices[z].Fitted, 1) : 0;
        double Beside(int z, int side, int i) => Math.Max(Mean(z + side, i), Mean(z + Reach * side, i));

        var dropouts = new List<(int, int)>();
        for (int z = 0; z < slices.Length; z++)
        {
            foreach (int[] shell in Counts(z) ? shells : [])
            {
                double median =
                    shell.Length > 2 ? shell.Select(i => Mean(z, i)).Order().ElementAt(shell.Length / 2) : 0;
                foreach (int i in shell)
                {
                    if (Mean(z, i) < Level * Math.Max(median, Math.Min(Beside(z, -1, i), Beside(z, 1, i))))
                        dropouts.Add((z, used[i].Volume));
                }
            }
        }

        return dropouts;
    }
}
