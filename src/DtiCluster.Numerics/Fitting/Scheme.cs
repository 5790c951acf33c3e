using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;

namespace DtiCluster.Numerics.Fitting;

/// <summary>Checks whether an acquisition scheme can support a model.</summary>
internal static class Scheme
{
    /// <summary>Shells whose b-values differ by less than this factor measure nearly the same diffusion.</summary>
    public const double MinShellRatio = 1.2;

    // Directions within this many degrees of each other, or of each other's opposite, count as one.
    private const double SameDirection = 1;

    /// <summary>
    /// Says what a scheme lacks for the kurtosis or free-water model, as a clause such as "it has no b = 0 volume".
    /// Returns null if it lacks nothing.
    /// </summary>
    /// <param name="measurements">The b-values, in s/mm², and unit directions.</param>
    public static string? Deficiency(
        DiffusionModel model,
        IReadOnlyList<(double B, Vec3 Direction)> measurements,
        double b0Threshold
    )
    {
        List<Shell> shells = Shell.Of([.. measurements.Select(m => m.B)], b0Threshold);
        List<Shell> weighted = shells.FindAll(shell => !shell.IsUnweighted);
        int directions = CountDirections(measurements.Where(m => m.B > b0Threshold).Select(m => m.Direction));
        (int minDirections, int minVolumes) =
            model == DiffusionModel.Kurtosis
                ? (Quartic.Components, FitDesign.KurtosisUnknowns)
                : (6, FreeWaterFit.Parameters + 1);

        List<string> lacks = [];
        if (weighted.Count == shells.Count)
            lacks.Add("it has no b = 0 volume");
        if (weighted is [])
            lacks.Add("it has no diffusion-weighted shell, and needs two");
        else if (weighted is [var only])
            lacks.Add($"it has one diffusion-weighted shell (b = {only.B:0}), and needs two");
        else if (weighted[^1].B < MinShellRatio * weighted[0].B)
            lacks.Add($"its shells (b = {weighted[0].B:0} to {weighted[^1].B:0}) are too close together");
        if (directions < minDirections)
            lacks.Add($"it has {directions} distinct directions, and needs {minDirections}");
        if (lacks is [] && measurements.Count < minVolumes)
            lacks.Add($"it has {measurements.Count} volumes, and needs {minVolumes}");
        if (lacks is [] && ModelFit.For(model, FitMethod.Ols, measurements) is null)
            lacks.Add(
                "its directions do not cover the sphere; two shells need at least six well-spread directions each"
            );
        return lacks is [] ? null : string.Join("; ", lacks);
    }

    private static int CountDirections(IEnumerable<Vec3> directions)
    {
        double sameCosine = Math.Cos(double.DegreesToRadians(SameDirection));
        List<Vec3> distinct = [];
        foreach (Vec3 direction in directions)
        {
            if (direction.Length > 0 && distinct.TrueForAll(other => Math.Abs(other.Dot(direction)) < sameCosine))
                distinct.Add(direction);
        }

        return distinct.Count;
    }
}
