using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// How a cohort's template is built (Guimond, Meunier and Thirion 2000). It starts as the mean of the scans with their
/// centres on the origin, so no scan is its first. Each round registers the scans to it, and takes their mean anew.
/// </summary>
internal static class TemplateRules
{
    public const int MostRounds = 6;

    /// <summary>
    /// A template has settled when a round moves its log tensors by less than this root mean square, which is about the
    /// effect of 3% on each eigenvalue.
    /// </summary>
    public const double SettledChange = 0.05;

    /// <summary>A scan is left out of a round if its similarity is under this fraction of the median.</summary>
    private const double LeastOfMedian = 0.6;

    /// <summary>The space around the brain, in radii.</summary>
    private const double Margin = 0.12;

    /// <summary>Registers a scan to a round's template. The rounds that only prepare for the wanted type need no fine level.</summary>
    /// <inheritdoc cref="PairRegistration.Run"/>
    public static Match Match<TField>(
        FieldScope<TField> scope,
        Pyramid template,
        Pyramid scan,
        int round,
        RegistrationType wanted,
        Action<double>? progress = null
    )
        where TField : class, IVolume
    {
        RegistrationType type = TypeOf(round, wanted);
        return PairRegistration.Run(
            scope,
            type == wanted ? template : template with { Levels = [template[0], template[1]] },
            scan,
            type,
            progress
        );
    }

    /// <summary>The first round is rigid and the second affine, unless less is wanted.</summary>
    public static RegistrationType TypeOf(int round, RegistrationType wanted) =>
        round == 1 || wanted == RegistrationType.Rigid ? RegistrationType.Rigid
        : round == 2 ? RegistrationType.Affine
        : wanted;

    /// <summary>Whether that round is the last: two in a row were of the wanted type, and the second changed little.</summary>
    public static bool HasSettled(int round, RegistrationType wanted, double change) =>
        round > 1 && TypeOf(round - 1, wanted) == wanted && change < SettledChange;

    /// <summary>Which scans a round's mean takes. The early templates are blurred, so the scans are judged by each other.</summary>
    public static bool[] Usable(IReadOnlyList<FitQuality> scans)
    {
        double least = LeastOfMedian * scans.Select(scan => scan.Agreement.Similarity).Median();
        return [.. scans.Select(scan => scan.Pose == Pose.Upright && scan.Agreement.Similarity >= least)];
    }

    /// <summary>Cubes with the median voxel's volume, over a box that holds three brains in four on each side.</summary>
    public static Grid GridFor(IReadOnlyList<BrainExtent> brains, IEnumerable<double> voxelVolumes)
    {
        double radius = brains.Select(brain => brain.Radius).Median();
        double Reach(Func<BrainExtent, Vec3> side, int axis) =>
            brains.Select(brain => side(brain)[axis] / brain.Radius).UpperQuartile() + Margin;
        Vec3 Corner(Func<BrainExtent, Vec3> side) => radius * new Vec3(Reach(side, 0), Reach(side, 1), Reach(side, 2));
        var box = new BrainExtent(
            default,
            radius,
            -Corner(brain => brain.Centre - brain.Least),
            Corner(brain => brain.Most - brain.Centre)
        );
        return box.Enclosing(Math.Round(Math.Cbrt(voxelVolumes.Median()), 4), margin: 0);
    }
}
