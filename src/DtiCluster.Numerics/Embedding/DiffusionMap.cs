namespace DtiCluster.Numerics.Embedding;

/// <summary>The diffusion map of points that are all at hand (Aarabi and Saligheh Rad).</summary>
/// <param name="Coordinates">Three arrays, with a number for each point.</param>
internal sealed record DiffusionMap(DiffusionSpectrum Spectrum, float[][] Coordinates)
{
    /// <summary>From the graph of all the points. Time is quadratic in their number, and memory linear.</summary>
    public static DiffusionMap Exact(GraphPoint[] points, Bandwidth bandwidth, double time, IBlockRunner runner)
    {
        var solved = DiffusionModes.Of(new Graph(points, bandwidth, runner));
        return Signed(solved.Spectrum, points, solved.After(time));
    }

    /// <summary>From the graph of so many landmarks.</summary>
    public static DiffusionMap Approximate(GraphPoint[] points, int landmarks, Bandwidth bandwidth, double time, IBlockRunner runner)
    {
        GraphPoint[] pool = Landmarks.Thin(points, 0, Landmarks.PoolShare(points.Length, landmarks));
        var model = LandmarkModel.Fit(Landmarks.Choose(pool, landmarks), bandwidth, time, runner);
        return Signed(model.Spectrum, points, model.Place(points, runner));
    }

    private static DiffusionMap Signed(DiffusionSpectrum spectrum, GraphPoint[] points, float[][] coordinates)
    {
        ModeSigns.Apply(ModeSigns.Moments(points, coordinates), coordinates);
        return new(spectrum, coordinates);
    }
}
