namespace DtiCluster.Numerics.Motion;

/// <summary>Operations on the signal of one volume as a function of the slice, which is smooth without dropouts.</summary>
internal static class SliceProfile
{
    // A slice has dropped out if each side of it has a slice that is this much brighter.
    private const double MaxDip = 1.25;

    /// <summary>The sum of the slices' signals, with dropouts interpolated linearly from the nearest valid slices.</summary>
    public static double TotalWithoutDropouts(double[] profile)
    {
        bool IsValid(int z) => MaxDip * profile[z] >= Math.Min(profile[..(z + 1)].Max(), profile[z..].Max());

        int[] valid =
        [
            .. Enumerable.Range(0, profile.Length).Where(z => z == 0 || z == profile.Length - 1 || IsValid(z)),
        ];
        return valid.Sum(z => profile[z])
            + valid.Zip(valid.Skip(1), (a, b) => (b - a - 1) * (profile[a] + profile[b]) / 2).Sum();
    }
}
