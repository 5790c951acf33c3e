using System.Text.Json.Serialization;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The orientation of the head according to the scan's header, as judged by <see cref="InitialAlignment"/>.
/// </summary>
internal enum HeadOrientation
{
    Upright,

    /// <summary>
    /// The scan fits only after a larger rotation than is possible in a head coil, such as upside down or back to
    /// front.
    /// </summary>
    [JsonStringEnumMemberName("Turned")]
    Rotated,

    /// <summary>The scan's mirror image fits clearly better than the scan.</summary>
    Mirrored,
}

/// <summary>
/// Finds the starting point of a registration by fitting from many initial positions at the coarsest level. Each start
/// is one block of work, on volumes small enough for every worker to hold whole.
/// </summary>
internal static class InitialAlignment
{
    private const int FirstIterations = 4;
    private const int Finalists = 3;
    private const int Iterations = 12;
    private const double Tolerance = 0.05;
    private const double Tilt = 35 * Math.PI / 180;

    /// <summary>
    /// The size of the initial translations, in radii. It is a typical distance from the centre of a slab to the centre
    /// of the brain.
    /// </summary>
    private const double Shift = 0.35;

    /// <summary>The cosine of 70°, the largest rotation that can be due to head position.</summary>
    private static readonly double MinCosine = Math.Cos(70 * Math.PI / 180);

    /// <summary>The factor by which a rotated or mirrored candidate must outscore the upright one.</summary>
    private const double Margin = 1.05;

    /// <summary>
    /// The fraction of the best merit that a rotated or mirrored candidate needs in order to be refined further.
    /// </summary>
    private const double ContenderFraction = 0.95;

    private static readonly Vec3[] Directions =
    [
        new(1, 0, 0),
        new(-1, 0, 0),
        new(0, 1, 0),
        new(0, -1, 0),
        new(0, 0, 1),
        new(0, 0, -1),
    ];

    /// <returns>
    /// The best map without reflection, from reference points to scan points, and the orientation of the best
    /// candidate.
    /// </returns>
    public static (Affine Affine, HeadOrientation Orientation) Run<TField>(
        ITiles<TField> tiles,
        Pyramid reference,
        Pyramid scan,
        bool rigid
    )
        where TField : class, IVolume
    {
        double scale = rigid ? 1 : scan.Extent.Radius / reference.Extent.Radius;
        Affine Start(Matrix3 rotation, Vec3 shift = default) =>
            new Affine(scale * rotation, scan.Extent.Centre + scan.Extent.Radius * shift)
            * new Affine(Matrix3.Identity, -reference.Extent.Centre);

        Matrix3[] tilts = [Matrix3.Identity, .. Directions.Select(axis => Matrix3.Rotation(axis, Tilt))];
        IEnumerable<Matrix3> rightAngles =
            from x in Directions
            from y in Directions
            where x.Dot(y) == 0
            select new Matrix3(x, y, x.Cross(y));
        Affine[] starts =
        [
            .. tilts.Select(rotation => Start(rotation)),
            .. Directions.Select(direction => Start(Matrix3.Identity, Shift * direction)),
            .. rightAngles.Skip(1).Select(rotation => Start(rotation)),
            .. tilts.Select(rotation => Start(rotation * Matrix3.Diagonal(-1, 1, 1))),
        ];
        Candidate[] first = Refine(tiles, reference[0], scan[0], starts, rigid: true, FirstIterations);
        Candidate[] coarse = Refine(tiles, reference[0], scan[0], Best(first, Finalists), rigid: true, Iterations);

        // The coarsest level is too blurred to distinguish a brain from its mirror image, so the next level decides.
        double threshold =
            ContenderFraction * coarse.Where(IsProper).Select(candidate => candidate.Merit).DefaultIfEmpty().Max();
        Affine[] best = Best(
            coarse.Where(candidate => candidate.Merit >= threshold || candidate.Orientation == HeadOrientation.Upright),
            1
        );
        Candidate[] fine = Refine(tiles, reference[1], scan[1], best, rigid, Iterations);
        Candidate[] ranked = [.. fine.OrderByDescending(candidate => candidate.Merit), new(starts[0], 0)];
        return (ranked.First(IsProper).Affine, ranked[0].Orientation);
    }

    private static bool IsProper(Candidate candidate) => candidate.Orientation != HeadOrientation.Mirrored;

    /// <summary>Selects the best <paramref name="count"/> maps of each orientation.</summary>
    private static Affine[] Best(IEnumerable<Candidate> candidates, int count) =>
        [
            .. candidates
                .OrderByDescending(candidate => candidate.Score)
                .GroupBy(candidate => candidate.Orientation)
                .SelectMany(orientation => orientation.Take(count))
                .Select(candidate => candidate.Affine),
        ];

    private static Candidate[] Refine<TField>(
        ITiles<TField> tiles,
        Level reference,
        Level scan,
        Affine[] starts,
        bool rigid,
        int iterations
    )
        where TField : class, IVolume
    {
        double[][] rows = tiles.Rows(starts.Length, 1 + Affines.Numbers, i =>
        {
            using var pair = new LevelPair<IVolume>(SerialTiles.Instance, reference, scan);
            Affine affine = LinearFit.Refine(pair, starts[i], rigid, iterations, Tolerance);
            pair.Warp(affine, null);
            return [pair.Agreement.Score, .. affine.ToNumbers()];
        });
        return [.. rows.Select(row => new Candidate(Affines.FromNumbers(row.AsSpan(1)), row[0]))];
    }

    private readonly record struct Candidate(Affine Affine, double Score)
    {
        public double Merit => Orientation == HeadOrientation.Upright ? Margin * Score : Score;

        public HeadOrientation Orientation =>
            Affine.Linear.Determinant < 0 ? HeadOrientation.Mirrored
            : Affines.CosineOfRotation(Affine.Linear) < MinCosine ? HeadOrientation.Rotated
            : HeadOrientation.Upright;
    }
}
