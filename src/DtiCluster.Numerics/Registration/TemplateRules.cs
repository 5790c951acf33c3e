using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The rules for building a cohort template (Guimond, Meunier and Thirion 2000). The initial template is the mean of
/// the scans centred on the origin, so it is not biased towards any one scan. Each round registers the scans to the
/// template and recomputes their mean.
/// </summary>
internal static class TemplateRules
{
    public const int MaxRounds = 6;

    /// <summary>
    /// A template has converged when a round changes its log tensors by less than this root mean square, which
    /// corresponds to about 3% in each eigenvalue.
    /// </summary>
    public const double ConvergenceThreshold = 0.05;

    /// <summary>A scan is excluded from a round if its similarity is below this fraction of the median.</summary>
    private const double MinFractionOfMedian = 0.6;

    /// <summary>The margin around the brain, in radii.</summary>
    private const double Margin = 0.12;

    /// <summary>
    /// Registers a scan to a round's template. Preliminary rounds, before the requested type is reached, skip the
    /// finest level. <inheritdoc cref="PairRegistration.Run"/>
    /// </summary>
    public static Match Match<TField>(
        FieldScope<TField> scope,
        Pyramid template,
        Pyramid scan,
        int round,
        RegistrationType requested,
        Action<double>? progress = null
    )
        where TField : class, IVolume
    {
        RegistrationType type = TypeOf(round, requested);
        return PairRegistration.Run(
            scope,
            type == requested ? template : template with { Levels = [template[0], template[1]] },
            scan,
            type,
            progress
        );
    }

    /// <summary>
    /// The type of registration in a round: rigid first, then affine, then nonlinear, but never beyond the requested
    /// type.
    /// </summary>
    public static RegistrationType TypeOf(int round, RegistrationType requested) =>
        round == 1 || requested == RegistrationType.Rigid ? RegistrationType.Rigid
        : round == 2 ? RegistrationType.Affine
        : requested;

    /// <summary>
    /// Whether this round is the last: two consecutive rounds were of the requested type, and the second changed
    /// little.
    /// </summary>
    public static bool HasConverged(int round, RegistrationType requested, double change) =>
        round > 1 && TypeOf(round - 1, requested) == requested && change < ConvergenceThreshold;

    /// <summary>
    /// Selects the scans for a round's mean. Early templates are blurred, so the threshold is relative to the other
    /// scans.
    /// </summary>
    public static bool[] Usable(IReadOnlyList<FitQuality> scans)
    {
        double threshold = MinFractionOfMedian * scans.Select(scan => scan.Agreement.Similarity).Median();
        return
        [
            .. scans.Select(scan =>
                scan.Orientation == HeadOrientation.Upright
                && !FitQuality.IsImplausible(scan.Scale)
                && scan.Agreement.Similarity >= threshold
            ),
        ];
    }

    /// <summary>
    /// An isotropic grid with the median voxel volume, which extends on each side to the upper quartile of the brains'
    /// extents.
    /// </summary>
    public static Grid GridFor(IReadOnlyList<BrainExtent> brains, IEnumerable<double> voxelVolumes)
    {
        double radius = brains.Select(brain => brain.Radius).Median();
        double Reach(Func<BrainExtent, Vec3> side, int axis) =>
            brains.Select(brain => side(brain)[axis] / brain.Radius).UpperQuartile() + Margin;
        Vec3 Corner(Func<BrainExtent, Vec3> side) => radius * new Vec3(Reach(side, 0), Reach(side, 1), Reach(side, 2));
        var box = new BrainExtent(
            default,
            radius,
            -Corner(brain => brain.Centre - brain.Min),
            Corner(brain => brain.Max - brain.Centre)
        );
        return box.Enclosing(Math.Round(Math.Cbrt(voxelVolumes.Median()), 4), margin: 0);
    }
}
