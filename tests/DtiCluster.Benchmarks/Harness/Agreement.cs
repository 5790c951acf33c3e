using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>Stops a benchmark whose two sides did not compute the same thing.</summary>
internal static class Agreement
{
    public static void Require(bool holds, string what)
    {
        if (!holds)
            throw new InvalidOperationException($"The two sides disagree: {what}.");
    }

    public static void Values(string what, float[] ours, float[] theirs, double tolerance)
    {
        Require(ours.Length == theirs.Length, $"{what} has {ours.Length} values here and {theirs.Length} there");
        Require(ours.Any(value => value != 0), $"{what} is empty");
        int distance = ours.Where((value, i) => !(Math.Abs(value - theirs[i]) <= tolerance)).Count();
        Require(distance == 0, $"{distance} values of {what} differ by more than {tolerance}");
    }

    /// <summary>Requires agreement in every channel of the chosen voxels.</summary>
    public static void Within(bool[] voxels, string what, Volume ours, Volume theirs, double tolerance)
    {
        float[] Chosen(Volume volume) => [.. Flat(volume).Where((_, i) => voxels[i % voxels.Length])];
        Values(what, Chosen(ours), Chosen(theirs), tolerance);
    }

    public static Volume Read(string image) => Image.Open(LocalStorage.Instance, image).ReadAll();

    /// <summary>Flattens a volume in the order of a NumPy array of shape (channels, depth, height, width).</summary>
    public static float[] Flat(Volume volume) =>
        [
            .. from channel in Enumerable.Range(0, volume.Channels)
            from z in Enumerable.Range(0, volume.Shape.Depth)
            from value in volume[z][channel].ToArray()
            select value,
        ];
}
