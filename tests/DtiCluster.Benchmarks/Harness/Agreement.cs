using DtiCluster.Formats.Images;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>Stops a benchmark whose two sides did not compute the same thing.</summary>
internal static class Agreement
{
    public static void Require(bool holds, string what)
    {
        if (!holds)
            throw new InvalidOperationException($"The two sides disagree: {what}.");
    }

    /// <param name="share">Of the values that are not zero on both sides, how many must agree.</param>
    public static void Values(string what, float[] ours, float[] theirs, double tolerance, double share = 1)
    {
        Require(ours.Length == theirs.Length, $"{what} has {ours.Length} values here and {theirs.Length} there");
        double agreeing = Enumerable.Range(0, ours.Length).Where(i => ours[i] != 0 || theirs[i] != 0).Average(i => Math.Abs(ours[i] - theirs[i]) <= tolerance ? 1 : 0);
        Require(agreeing >= share, $"{agreeing:P3} of {what} lie within {tolerance}");
    }

    /// <summary>Tools differ on samples ≤ 0 and on negative eigenvalues, so a few voxels at the brain's rim may disagree.</summary>
    public static void Maps(string ours, string theirs, double tolerance) =>
        Values(Path.GetFileName(ours), Flat(Read(ours)), Flat(Read(theirs)), tolerance, share: 0.97);

    public static Volume Read(string image) => Image.Open(LocalStorage.Instance, image).ReadAll();

    /// <summary>As NumPy's array of the shape (channels, depth, height, width).</summary>
    public static float[] Flat(Volume volume) =>
        [.. from channel in Enumerable.Range(0, volume.Channels) from z in Enumerable.Range(0, volume.Shape.Depth) from value in volume[z][channel].ToArray() select value];
}
