using System.Text.RegularExpressions;

namespace DtiCluster.Formats.Atlases;

/// <summary>Checks the left and right in regions' names against their positions.</summary>
internal static partial class Hemispheres
{
    /// <summary>
    /// Finds the regions named right that lie to the left of their counterparts. Pairs are compared, since a scan's midline need
    /// not lie at x = 0.
    /// </summary>
    /// <param name="regions">Each region's name, and the x of its centre in RAS.</param>
    public static string[] Mirrored(IEnumerable<(string Name, double X)> regions) =>
        [
            .. from region in regions
            let side = Side().Matches(region.Name)
            where side.Count == 1
            group (region.Name, region.X, IsRight: side[0].Value[0] is 'r' or 'R') by region.Name.Remove(
                side[0].Index,
                side[0].Length
            ) into pair
            from right in pair
            where right.IsRight && pair.Any(left => !left.IsRight && left.X > right.X)
            select right.Name,
        ];

    [GeneratedRegex(@"(?<![\p{L}\d])(left|right|lh|rh|l|r)(?![\p{L}\d])", RegexOptions.IgnoreCase)]
    private static partial Regex Side();
}
