using DtiCluster.Numerics.Geometry;
using static DtiCluster.Numerics.Phantoms.Tube;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// A synthetic brain centred on the world's origin, in RAS+ mm, with a folded cortex, ventricles, and bundles that
/// curve and cross. Its hemispheres are symmetric, apart from the folds and a mark on the left.
/// </summary>
internal static class BrainAnatomy
{
    public const double MarkRadius = 7;
    public const double LesionRadius = 10;

    private const double CsfThickness = 2;
    private const double Cortex = 3;
    private const double SulcusDepth = 13;

    private static readonly Vec3 FieldOfView = new(156, 192, 138);
    private static readonly Waves Folds = new(seed: 3, wavelength: 36);

    // These describe the right hemisphere. The tubes of one bundle merge; different bundles cross.
    private static readonly Tube[] Ventricle =
    [
        new(5, new(11, 27, -1), new(1, 18, 15), new(6, -18, 18), new(19, -27, 2)),
        new(4.5, new(19, -27, 2), new(22, -32, -2), new(22, -38, -2), new(21, -44, -2)),
    ];

    private static readonly Tube[] Nuclei =
    [
        new(8, new(8, -4, -3), new(9, -8, -3), new(10, -12, -2), new(11, -16, -2)),
        new(5, new(27, 21, -3), new(31, 17, -3), new(33, 13, -3), new(34, 9, -3)),
    ];

    private static readonly string[] BundleNames =
    [
        "Corpus callosum",
        "Corticospinal tract",
        "Arcuate fasciculus",
        "Cingulum",
        "Fronto-occipital fasciculus",
    ];

    private static readonly Tube[][] Bundles =
    [
        [.. Fan(19, Callosal)],
        [.. Fan(7, Corticospinal)],
        [new(7, new(36, 48, 14), new(36, 8, 34), new(40, -66, 36), new(46, -30, -14))], // arcuate
        [new(3.5, new(8, 48, 4), new(8, 38, 44), new(8, -42, 44), new(9, -50, 6))], // cingulum
        [new(6, new(26, 58, -6), new(48, 16, -26), new(44, -32, -2), new(26, -68, 0))], // fronto-occipital
    ];

    /// <summary>The names of the labels, starting with label 1.</summary>
    public static string[] LabelNames => [.. from bundle in BundleNames from side in "RL" select $"{bundle} {side}"];

    /// <summary>
    /// The centre of a sphere of CSF that marks the left hemisphere. The middle axial and coronal slices intersect it.
    /// </summary>
    public static Vec3 Mark => new(-44, 0, 0);

    /// <summary>
    /// The centre of the sphere in which patients' fibres are disordered, in the right corticospinal tract.
    /// </summary>
    public static Vec3 Lesion => new(23, -3, 2);

    /// <summary>
    /// A grid of the given shape that contains the whole head. Its first axis runs to the left, as scanners' do.
    /// </summary>
    public static Grid GridOf(Shape shape)
    {
        var edges = Matrix3.Diagonal(
            -FieldOfView.X / shape.Width,
            FieldOfView.Y / shape.Height,
            FieldOfView.Z / shape.Depth
        );
        return new(shape, new(edges, -0.5 * (edges * new Vec3(shape.Width - 1, shape.Height - 1, shape.Depth - 1))));
    }

    public static Tissue At(Vec3 position)
    {
        // The outline is an ovoid that is narrower at the front and flatter below.
        double radius = new Vec3(
            position.X / (67 - 0.09 * position.Y),
            position.Y / 86,
            position.Z / (position.Z > 0 ? 59 : 50)
        ).Length;
        double depth = 68 * (1 - radius);
        if (depth <= 0)
            return default;

        Vec3 right = position with { X = Math.Abs(position.X) };
        double belowPia = Math.Min(
            depth - CsfThickness,
            Math.Min(FromSulci(position, radius, depth), FromFissure(right))
        );
        double cavity = Math.Max(Merge(Ventricle, right).Fraction, Within(MarkRadius - (position - Mark).Length));
        double solid = Within(belowPia) * (1 - cavity);
        double white = solid * Within(belowPia - Cortex) * (1 - 0.85 * Merge(Nuclei, right).Fraction);
        (Matrix3 fibres, Vec3 direction) =
            white > 0 ? FibresAt(right, Matrix3.Diagonal(position.X < 0 ? -1 : 1, 1, 1)) : default;
        return new(1 - solid, solid - white, white, fibres, direction);
    }

    /// <summary>
    /// The label at a position: 1 and 2 for the first bundle's right and left, 3 and 4 for the next, and 0 for none.
    /// </summary>
    public static int LabelAt(Vec3 position)
    {
        Vec3 right = position with { X = Math.Abs(position.X) };
        (int bundle, double fraction) = Bundles
            .Select(tubes => Merge(tubes, right).Fraction)
            .Index()
            .MaxBy(one => one.Item);
        return fraction * At(position).White > 0.5 ? 2 * bundle + (position.X < 0 ? 2 : 1) : 0;
    }

    /// <summary>
    /// The distance from the sulci, which descend from the zero lines of the folding pattern on the surface.
    /// </summary>
    private static double FromSulci(Vec3 position, double radius, double depth)
    {
        if (depth > SulcusDepth + 2 * Cortex)
            return depth;
        double slope = Folds.GradientAt(position / radius).Cross(position.Unit).Length;
        return double.Hypot(Folds.At(position / radius) / (slope + 0.005), Math.Max(depth - SulcusDepth, 0)) - 0.5;
    }

    /// <summary>
    /// The distance from the fissure that separates the hemispheres outside the arch of the corpus callosum.
    /// </summary>
    private static double FromFissure(Vec3 right) =>
        double.Hypot(right.X, Math.Max(36 * (1 - double.Hypot(right.Y / 49, Math.Max(right.Z, 0) / 34)), 0)) - 1;

    private static (Matrix3 Fibres, Vec3 Direction) FibresAt(Vec3 right, Matrix3 toSide)
    {
        Matrix3 sum = default(Matrix3);
        double total = 0;
        Vec3 outward = toSide * new Vec3(right.X - 8, 0.7 * right.Y, right.Z + 6).Unit;
        (double Fraction, Vec3 Direction) strongest = (0.3, outward);
        foreach (Tube[] bundle in Bundles)
        {
            (double fraction, Vec3 direction) = Merge(bundle, right);
            sum = sum + fraction * Tissue.Along(toSide * direction);
            total = total + fraction;
            strongest = fraction > strongest.Fraction ? (fraction, toSide * direction) : strongest;
        }

        // Between the bundles, loosely ordered fibres run out to the cortex.
        Matrix3 loose = 0.42 * Tissue.Along(outward) + 0.58 / 3 * Matrix3.Identity;
        return (1 / Math.Max(total, 1) * sum + Math.Max(1 - total, 0) * loose, strongest.Direction);
    }

    private static (double Fraction, Vec3 Direction) Merge(Tube[] tubes, Vec3 position)
    {
        double largest = 0;
        Vec3 sum = default(Vec3);
        foreach (Tube tube in tubes)
        {
            (double fraction, Vec3 direction) = tube.At(position);
            largest = Math.Max(largest, fraction);
            sum = sum + fraction * direction;
        }

        return (largest, sum.Unit);
    }

    /// <summary>A fan of tubes, for positions from −1 (posterior) to 1 (anterior).</summary>
    private static IEnumerable<Tube> Fan(int count, Func<double, Tube> tube) =>
        Enumerable.Range(0, count).Select(i => tube(2.0 * i / (count - 1) - 1));

    /// <summary>
    /// A callosal tube, which crosses the midline on an arch and then bends away from the arch's centre.
    /// </summary>
    private static Tube Callosal(double position)
    {
        (double sin, double cos) = Math.SinCos(1.65 * position);
        Vec3 On(double x, double scale) => new(x, 37 * scale * sin, 24 * scale * cos);
        return new(5.5, On(0, 1), On(16, 1), On(24, 1.3), On(22, 2.05));
    }

    private static Tube Corticospinal(double position) =>
        new(
            6,
            new(7, 3 * position - 8, -44),
            new(26, 4 * position - 4, -12),
            new(20, 14 * position - 2, 14),
            new(36, 32 * position - 4, 46)
        );
}
