using System.Text.Json;
using DtiCluster.Cli.Terminal;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Charts;
using static DtiCluster.Cli.Experiments.Scores;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>
/// Reproduces tables 1 to 3 and figure 4 of Aarabi and Saligheh Rad, and tests the two ways in which this
/// implementation differs.
/// </summary>
internal static class DiffusionMapPaper
{
    private static readonly string[] Maps = ["dm", "fa", "md"];
    private static readonly string[] Textures = ["entropy", "contrast", "correlation"];

    public static async Task Repeat(Lab lab)
    {
        lab.Notebook.Paper("Diffusion map");
        var trials = new List<(Brain, Trial)>();
        foreach (Brain brain in lab.Brains)
            trials.Add(
                (
                    brain,
                    await lab.Run(
                        $"{brain.Key}-landmarks",
                        brain.Tensors,
                        "maps names=fa,md",
                        "diffusion-map",
                        "texture"
                    )
                )
            );
        Texture(lab.Notebook, trials);
        Correlations(lab.Notebook, trials);
        Profile(lab.Notebook, trials[0].Item2);
        await Bandwidths(lab, trials);
        await Exact(lab, trials);
    }

    private static void Texture(Notebook notebook, List<(Brain, Trial)> trials)
    {
        notebook.Table(
            "Texture",
            "The measures are those of the `texture` step.",
            ["Brain", .. Textures.SelectMany(texture => Maps.Select(map => $"{map.ToUpperInvariant()} {texture}"))]
        );
        foreach ((Brain brain, Trial trial) in trials)
            notebook.Row([
                brain.Name,
                .. Textures.SelectMany(texture => Maps.Select(map => trial.Number($"{map}_{texture}"))),
            ]);
    }

    private static void Correlations(Notebook notebook, List<(Brain, Trial)> trials)
    {
        notebook.Table(
            "DM against FA and MD",
            "Pearson's r over the mask, and with FA over the halves of the mask that have the lower and the higher MD.",
            "Brain",
            "With FA",
            "With MD",
            "With FA where MD is low",
            "With FA where MD is high"
        );
        foreach ((Brain brain, Trial trial) in trials)
        {
            double[] dm = trial.Map("dm");
            double[] fa = trial.Map("fa");
            double[] md = trial.Map("md");
            IEnumerable<int[]> halves = trial.Inside.OrderBy(voxel => md[voxel]).Chunk((trial.Inside.Length + 1) / 2);
            IEnumerable<object> byHalf = halves.Select(half => (object)Pearson(dm.At(half), fa.At(half)));
            notebook.Row([brain.Name, trial.Number("dm_fa_r"), trial.Number("dm_md_r"), .. byHalf]);
        }
    }

    private static void Profile(Notebook notebook, Trial trial)
    {
        // The line passes through cortex, white matter and both ventricles.
        Vec3 through = trial.Grid.ToWorld.Inverse * new Vec3(0, 0, 13);
        int[] line =
        [
            .. trial
                .Grid.Shape.Where((_, y, z) => y == (int)through.Y && z == (int)Math.Round(through.Z))
                .Intersect(trial.Inside),
        ];
        double[] positions =
        [
            .. line.Select(voxel => (trial.Grid.ToWorld * new Vec3(voxel % trial.Grid.Shape.Width, 0, 0)).X),
        ];
        using var chart = new Chart("From left to right through the phantom's ventricles", "x (mm)", "Value");
        chart
            .Curve(positions, trial.Map("dm").At(line), "DM", markers: true)
            .Curve(positions, trial.Map("fa").At(line), "FA", markers: true)
            .Curve(positions, [.. trial.Map("md").At(line).Select(md => 1000 * md)], "MD (0.001 mm²/s)", markers: true);
        chart.Plot.Legend.Orientation = ScottPlot.Orientation.Horizontal;
        chart.Plot.Axes.Margins(0.05, 0.3);
        notebook.Picture("profile", "DM, FA and MD along a line", chart.WritePng);
    }

    private static async Task Bandwidths(Lab lab, List<(Brain, Trial)> trials)
    {
        lab.Notebook.Table(
            "Lafon's bandwidth against the local one",
            "Both use landmarks. An eigenvalue of 1 means that the graph is disconnected.",
            "Brain",
            "Bandwidth",
            "First eigenvalue",
            "Third eigenvalue",
            "Fraction of DM's variance in 1% of the voxels",
            "r with MD"
        );
        foreach ((Brain brain, Trial local) in trials)
        {
            void Row(string bandwidth, Trial trial)
            {
                double[] dm = trial.Masked("dm");
                JsonElement eigenvalues = trial.Sidecar("dm").GetProperty("Eigenvalues");
                double mean = dm.Average();
                double[] squares = [.. dm.Select(value => (value - mean) * (value - mean)).OrderDescending()];
                lab.Notebook.Row(
                    brain.Name,
                    bandwidth,
                    $"{eigenvalues[0].GetDouble():F4}",
                    $"{eigenvalues[2].GetDouble():F4}",
                    squares.Take(squares.Length / 100).Sum() / squares.Sum(),
                    Pearson(dm, local.Masked("md"))
                );
            }

            Row("local", local);
            try
            {
                Row("Lafon", await lab.Run($"{brain.Key}-lafon", brain.Tensors, "diffusion-map bandwidth=lafon"));
            }
            catch (InputException fault) when (fault.Message.Contains("did not converge", StringComparison.Ordinal))
            {
                lab.Notebook.Row(brain.Name, "Lafon", "did not converge", "", "", "");
            }
        }
    }

    private static async Task Exact(Lab lab, List<(Brain, Trial)> trials)
    {
        lab.Notebook.Table(
            "Landmarks against the exact map",
            "Pearson's r over the whole mask, between the map from 2,048 landmarks and that from the graph of all voxels.",
            "Brain",
            "Voxels",
            "Coordinate 1",
            "Coordinate 2",
            "Coordinate 3",
            "DM"
        );
        foreach ((Brain brain, Trial landmarks) in trials)
        {
            Console.WriteLine($"  the exact map of {Words.Printable(brain.Name)}: {landmarks.Inside.Length:N0} voxels");
            Trial exact = await lab.Run($"{brain.Key}-exact", brain.Tensors, "diffusion-map method=exact");
            double Agreement(string map, int channel) =>
                Pearson(exact.Masked(map, channel: channel), landmarks.Masked(map, channel: channel));
            lab.Notebook.Row([
                brain.Name,
                exact.Inside.Length,
                .. Enumerable.Range(0, 3).Select(k => $"{Agreement("embedding", k):F4}"),
                $"{Agreement("dm", 0):F4}",
            ]);
        }
    }
}
