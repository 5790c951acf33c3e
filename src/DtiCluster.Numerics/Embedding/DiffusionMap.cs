namespace DtiCluster.Numerics.Embedding;

/// <summary>The diffusion map of points that are all at hand (Aarabi and Saligheh Rad).</summary>
/// <param name="Coordinates">Three arrays, with a number for each point.</param>
internal sealed record DiffusionMap(DiffusionSpectrum Spectrum, float[][] Coordinates)
{
    // With so many modes of so many landmarks to start from, a brain takes three passes in place of six.
    private const int RoughLandmarks = 256;
    private const int RoughModes = 15;

    /// <summary>From the graph of all the points. Time is quadratic in their number, and memory linear.</summary>
    public static DiffusionMap Exact(GraphPoint[] points, Bandwidth bandwidth, double time, IBlockRunner runner)
    {
        // With one ε the slow modes may belong to single points, which no landmark stands for.
        float[][] guesses = bandwidth.Rule == BandwidthRule.Local ? Rough(points, bandwidth).Place(points, runner) : [];
        var solved = DiffusionModes.Of(new Graph(points, bandwidth, runner), guesses);
        return Signed(solved.Spectrum, points, solved.After(time));
    }

    /// <summary>From the graph of so many landmarks.</summary>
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

    private static LandmarkModel Rough(GraphPoint[] points, Bandwidth bandwidth)
    {
        var graph = new Graph(LandmarksOf(points, RoughLandmarks), bandwidth, new OnThisThread());
        var solved = DiffusionModes.Of(graph, [], RoughModes);
        return new(graph.Points, graph.Sharpness.ToArray(), solved.Modes, graph.Softening, solved.Spectrum);
    }

    private static DiffusionMap Signed(DiffusionSpectrum spectrum, GraphPoint[] points, float[][] coordinates)
    {
        ModeSigns.Apply(ModeSigns.Moments(points, coordinates), coordinates);
        return new(spectrum, coordinates);
    }
}
