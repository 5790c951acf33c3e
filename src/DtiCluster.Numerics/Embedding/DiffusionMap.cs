namespace DtiCluster.Numerics.Embedding;

/// <summary>The diffusion map of a set of points held in memory (Aarabi and Saligheh Rad).</summary>
/// <param name="Coordinates">Three arrays, each with one coordinate per point.</param>
internal sealed record DiffusionMap(DiffusionSpectrum Spectrum, float[][] Coordinates)
{
    // The size of the coarse model that provides starting vectors. It halves the passes that a brain needs, from six to
    // three.
    private const int CoarseLandmarks = 256;
    private const int CoarseModes = 15;

    /// <summary>
    /// Computes the map from the graph of all points. Time is quadratic in their number, and memory is linear.
    /// </summary>
    public static DiffusionMap Exact(GraphPoint[] points, Bandwidth bandwidth, double time, IBlockRunner runner)
    {
        // With a global ε, the slow modes may be localised on single points, which no landmark represents.
        float[][] guesses =
            bandwidth.Rule == BandwidthRule.Local ? CoarseModel(points, bandwidth).Place(points, runner) : [];
        var solved = DiffusionModes.Of(new Graph(points, bandwidth, runner), guesses);
        return Signed(solved.Spectrum, points, solved.After(time));
    }

    /// <summary>Approximates the map from a graph of landmarks.</summary>
    public static DiffusionMap Approximate(
        GraphPoint[] points,
        int landmarks,
        Bandwidth bandwidth,
        double time,
        IBlockRunner runner
    )
    {
        var model = LandmarkModel.Fit(LandmarksOf(points, landmarks), bandwidth, time, runner);
        return Signed(model.Spectrum, points, model.Place(points, runner));
    }

    private static GraphPoint[] LandmarksOf(GraphPoint[] points, int count) =>
        Landmarks.Choose(Landmarks.Thin(points, 0, Landmarks.PoolFraction(points.Length, count)), count);

    private static LandmarkModel CoarseModel(GraphPoint[] points, Bandwidth bandwidth)
    {
        var graph = new Graph(LandmarksOf(points, CoarseLandmarks), bandwidth, new OnThisThread());
        var solved = DiffusionModes.Of(graph, [], CoarseModes);
        return new(graph.Points, graph.Sharpness.ToArray(), solved.Modes, graph.Softening, solved.Spectrum);
    }

    private static DiffusionMap Signed(DiffusionSpectrum spectrum, GraphPoint[] points, float[][] coordinates)
    {
        ModeSigns.Apply(ModeSigns.Moments(points, coordinates), coordinates);
        return new(spectrum, coordinates);
    }
}
