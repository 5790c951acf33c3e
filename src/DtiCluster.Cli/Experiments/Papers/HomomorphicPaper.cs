using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Rendering.Charts;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>Reproduces figure 2 of Castaño Moraga, Westin and Ruiz-Alzola, with additional controls.</summary>
internal static class HomomorphicPaper
{
    private static readonly double[] NoisePowers = [0.01, 0.04, 0.1, 0.2, 0.4, 0.8];

    // The methods to compare. The cascade pre-smooths by one voxel, which is 1 mm in these phantoms.
    private static readonly (string Name, string Step)[] Methods =
    [
        ("Cascade", "homomorphic"),
        ("Wiener", "homomorphic cascade=false"),
        ("Wiener, pre-smoothed", "homomorphic cascade=false presmooth=1"),
        ("Cascade, not pre-smoothed", "homomorphic presmooth=0"),
        ("Log-Euclidean, FWHM 2", "smooth fwhm=2"),
    ];

    public static async Task Repeat(Lab lab)
    {
        lab.Notebook.Paper("Homomorphic filtering");
        await ErrorAgainstNoise(lab, TensorPattern.Constant, "constant", "a constant field");
        await ErrorAgainstNoise(lab, TensorPattern.Quarters, "edges", "a field with edges");
        await NegativeEigenvalues(lab);
    }

    private static async Task ErrorAgainstNoise(Lab lab, TensorPattern pattern, string name, string field)
    {
        lab.Notebook.Table(
            $"Error on {field}",
            "32×32×8 voxels with white noise on each component. Noise power and mean squared error are in (0.001 mm²/s)².",
            ["Noise power", .. Methods.Select(method => method.Name)]
        );
        var clean = new TensorPhantom(pattern, new Shape(32, 32, 8));
        Matrix3[] truth = Trial.Matrices(clean.Tensors());
        var errors = new List<double[]>();
        foreach (double power in NoisePowers)
        {
            Trial trial = await lab.Run(
                $"homomorphic-{name}-{errors.Count}",
                clean with
                {
                    Noise = Math.Sqrt(power),
                },
                [
                    "fit as=noisy",
                    .. Methods.SelectMany((method, i) => new[] { $"{method.Step} from=noisy", $"save desc={i}" }),
                ]
            );
            errors.Add([.. Methods.Select((_, i) => Scores.MeanSquaredError(trial.Tensors($"{i}"), truth))]);
            lab.Notebook.Row([power, .. errors[^1]]);
        }

        using var chart = new Chart($"Denoising {field}", "Noise power", "Mean squared error");
        foreach ((int i, (string method, _)) in Methods.Index())
            chart.Curve(NoisePowers, [.. errors.Select(row => row[i])], method, markers: true);
        lab.Notebook.Picture($"homomorphic-{name}", $"Error against noise power on {field}", chart.WritePng);
    }

    private static async Task NegativeEigenvalues(Lab lab)
    {
        lab.Notebook.Table(
            "The cascade on brains",
            "An eigenvalue counts as negative below −1e-9 mm²/s, which rounding does not reach.",
            "Brain",
            "Voxels",
            "Negative before",
            "Negative after",
            "Mean FA before",
            "Mean FA after"
        );
        foreach (Brain brain in lab.Brains)
        {
            string[] Record(string desc) => [$"save desc={desc}", $"maps names=fa desc={desc}"];
            Trial trial = await lab.Run(
                $"{brain.Key}-homomorphic",
                brain.Tensors,
                [.. Record("before"), "homomorphic", .. Record("after")]
            );
            int Negative(string desc) =>
                trial.Tensors(desc).At(trial.Inside).Count(tensor => !IsPositive(tensor + 1e-9 * Matrix3.Identity));
            lab.Notebook.Row(
                brain.Name,
                trial.Inside.Length,
                Negative("before"),
                Negative("after"),
                trial.Masked("fa", "before").Average(),
                trial.Masked("fa", "after").Average()
            );
        }
    }

    /// <summary>Tests positive definiteness by Sylvester's criterion.</summary>
    private static bool IsPositive(Matrix3 d) => d.X.X > 0 && d.X.X * d.Y.Y > d.X.Y * d.X.Y && d.Determinant > 0;
}
