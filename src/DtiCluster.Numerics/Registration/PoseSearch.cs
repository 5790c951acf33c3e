using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>What the search says of the way that the scan's header has the head lie.</summary>
internal enum Pose
{
    Upright,

    /// <summary>It fits only when turned by more than a head can turn in a coil: upside down, or back to front.</summary>
    Turned,

    /// <summary>Its mirror image fits clearly better.</summary>
    Mirrored,
}

/// <summary>
/// Finds the basin that the fit should start in, by fitting from many poses at the coarsest level. Each pose is one
/// block of work, on volumes so small that every worker holds them whole.
/// </summary>
internal static class PoseSearch
{
    private const int FirstIterations = 4;
    private const int Finalists = 3;
    private const int Iterations = 12;
    private const double Tolerance = 0.05;
    private const double Tilt = 35 * Math.PI / 180;

    /// <summary>In radii. The centre of a slab lies about so far from the centre of its brain.</summary>
    private const double Shift = 0.35;

    /// <summary>A turn of more than 70° is not the head's own.</summary>
    private static readonly double LeastCosine = Math.Cos(70 * Math.PI / 180);

    /// <summary>How many times better a turned or mirrored pose must score than the upright one.</summary>
    private const double Margin = 1.05;

    /// <summary>The fraction of the best merit that earns a turned or mirrored pose a closer look.</summary>
    private const double Contender = 0.95;

    private static readonly Vec3[] Directions =
    [
        new(1, 0, 0),
        new(-1, 0, 0),
        new(0, 1, 0),
        new(0, -1, 0),
        new(0, 0, 1),
        new(0, 0, -1),
    ];

    /// <returns>The best map that is no reflection, from the reference's points to the scan's.</returns>
    public static (Affine Affine, Pose Pose) Run<TField>(
        ITiles<TField> tiles,
        Pyramid reference,
        Pyramid scan,
        bool rigid
    )
        where TField : class, IVolume
    {
        double scale = rigid ? 1 : scan.Extent.Radius / reference.Extent.Radius;
        Affine Start(Matrix3 turn, Vec3 shift = default) =>
            new Affine(scale * turn, scan.Extent.Centre + scan.Extent.Radius * shift)
            * new Affine(Matrix3.Identity, -reference.Extent.Centre);

        Matrix3[] tilts = [Matrix3.Identity, .. Directions.Select(axis => Matrix3.Rotation(axis, Tilt))];
        IEnumerable<Matrix3> rightAngles =
            from x in Directions
            from y in Directions
            where x.Dot(y) == 0
            select new Matrix3(x, y, x.Cross(y));
        Affine[] starts =
        [
            .. tilts.Select(turn => Start(turn)),
            .. Directions.Select(direction => Start(Matrix3.Identity, Shift * direction)),
            .. rightAngles.Skip(1).Select(turn => Start(turn)),
            .. tilts.Select(turn => Start(turn * Matrix3.Diagonal(-1, 1, 1))),
        ];
        Candidate[] first = Refine(tiles, reference[0], scan[0], starts, rigid: true, FirstIterations);
        Candidate[] coarse = Refine(tiles, reference[0], scan[0], Best(first, Finalists), rigid: true, Iterations);

        // The coarsest level is too blurred to tell a brain from its mirror image, so the next one decides.
        double least = Contender * coarse.Where(IsProper).Select(candidate => candidate.Merit).DefaultIfEmpty().Max();
        Affine[] best = Best(coarse.Where(candidate => candidate.Merit >= least || candidate.Pose == Pose.Upright), 1);
        Candidate[] fine = Refine(tiles, reference[1], scan[1], best, rigid, Iterations);
        Candidate[] ranked = [.. fine.OrderByDescending(candidate => candidate.Merit), new(starts[0], 0)];
        return (ranked.First(IsProper).Affine, ranked[0].Pose);
    }

    private static bool IsProper(Candidate candidate) => candidate.Pose != Pose.Mirrored;

    /// <summary>So many maps of each kind of pose.</summary>
    private static Affine[] Best(IEnumerable<Candidate> candidates, int count) =>
        [
            .. candidates
                .OrderByDescending(candidate => candidate.Score)
                .GroupBy(candidate => candidate.Pose)
                .SelectMany(pose => pose.Take(count))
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
        public double Merit => Pose == Pose.Upright ? Margin * Score : Score;

        public Pose Pose =>
            Affine.Linear.Determinant < 0 ? Pose.Mirrored
            : Affines.CosineOfTurn(Affine.Linear) < LeastCosine ? Pose.Turned
            : Pose.Upright;
    }
}
