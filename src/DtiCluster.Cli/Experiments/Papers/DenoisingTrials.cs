using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>Compares denoising of the volumes with the papers' tensor filters, against the same ground truth.</summary>
internal static class DenoisingTrials
{
    // The true FA above which a voxel counts as white matter, so that its direction is scored.
    private const double WhiteMatter = 0.3;

    // A slab of the brain, at a typical voxel size.
    private static readonly Grid Slab = new(
        new(64, 80, 10),
        new(Matrix3.Diagonal(2.2, 2.2, 2.2), new(-69.3, -86.9, 0))
    );

    private static readonly (int Volumes, double Noise)[] Scans = [(13, 0.05), (32, 0.02), (32, 0.05), (64, 0.1)];

    private static readonly string[] Filters = ["homomorphic", "filter", "smooth fwhm=2", "smooth fwhm=4"];

    public static async Task Repeat(Lab lab)
    {
        lab.Notebook.Paper("Denoising");
        lab.Notebook.Table(
            "Volumes or tensors",
            "The phantom brain at b = 1000 with Rician noise. SNR is white matter's at b = 0. The errors are root "
                + $"mean squares over the mask. The bias and the median angle are for a true FA above {WhiteMatter}.",
            "Volumes",
            "SNR",
            "Step",
            "Error in FA",
            "Bias in FA",
            "Error in MD, 0.001 mm²/s",
            "Angle, degrees"
        );
        var clean = new DiffusionPhantom(Slab) { Noise = 0 };
        Trial truth = await lab.Run("denoising-truth", Write(lab, "truth", clean), Maps("true"));
        foreach ((int index, (int volumes, double noise)) in Scans.Index())
        {
            Trial trial = await lab.Run(
                $"denoising-{index}",
                Write(lab, $"{index}", clean with { Volumes = volumes, Noise = noise }),
                [
                    "fit as=noisy",
                    Maps("none"),
                    .. Filters.SelectMany((filter, i) => new[] { $"{filter} from=noisy", Maps($"{i}") }),
                    "denoise",
                    Maps("denoise"),
                    "homomorphic",
                    Maps("both"),
                ]
            );
            void Row(string step, string desc) =>
                lab.Notebook.Row([volumes, 1 / noise, step, .. Score(trial, desc, truth)]);
            Row("none", "none");
            Row("denoise", "denoise");
            foreach ((int i, string filter) in Filters.Index())
                Row(filter, $"{i}");
            Row("denoise, homomorphic", "both");
        }
    }

    private static string Maps(string desc) => $"maps names=fa,md,v1 desc={desc}";

    private static string Write(Lab lab, string name, DiffusionPhantom phantom) =>
        lab.Files.WriteScan(lab.Input($"denoising-{name}"), phantom, withMask: true);

    private static double[] Score(Trial trial, string desc, Trial truth)
    {
        double[] trueFa = truth.Map("fa", "true");
        int[] white = [.. truth.Inside.Where(voxel => trueFa[voxel] > WhiteMatter)];
        double Error(string map) =>
            Math.Sqrt(
                Scores.SquaredDistance(trial.Map(map, desc).At(truth.Inside), truth.Masked(map, "true"))
                    / truth.Inside.Length
            );
        return
        [
            Error("fa"),
            trial.Map("fa", desc).At(white).Average() - trueFa.At(white).Average(),
            1000 * Error("md"),
            Scores.Median(trial.Directions(desc).At(white).Zip(truth.Directions("true").At(white), Scores.Angle)),
        ];
    }
}
