using DtiCluster.Formats;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Charts;
using static DtiCluster.Cli.Experiments.Scores;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>Reproduces figures 3 and 4 of Nand, Hamarneh and Abugharbieh, on whole brains.</summary>
internal static class BiquaternionBrains
{
    private static readonly string[] Axes = ["complex", "real"];

    public static async Task Repeat(Lab lab)
    {
        await Compression(lab);
        await Rotation(lab);
        await Edges(lab);
    }

    private static async Task Compression(Lab lab)
    {
        lab.Notebook.Table(
            "Dropping 60% of the coefficients",
            "The error is the squared error of the log tensors in the mask, divided by their squared norm. "
                + "The angle is the median rotation of e1 where FA > 0.3.",
            "Brain",
            "Axis",
            "Energy lost",
            "Error",
            "Angle",
            "Mean change of FA",
            "Size relative to .nii.gz"
        );
        using var chart = new Chart(
            "Compression of the phantom brain",
            "Coefficients dropped, weakest first (%)",
            "Energy lost (%)"
        );
        foreach ((Brain brain, string axis) in lab.Brains.SelectMany(brain => Axes.Select(axis => (brain, axis))))
        {
            string[] Record(string desc) => [$"save desc={desc}", $"maps names=fa,v1 desc={desc}"];
            Trial trial = await lab.Run(
                $"{brain.Key}-compress-{axis}",
                brain.Tensors,
                [.. Record("whole"), $"compress axis={axis}", .. Record("rest")]
            );
            double[] logs = Logs(trial, "whole");
            double[] fa = trial.Map("fa", "whole");
            int[] white = [.. trial.Inside.Where(voxel => fa[voxel] > 0.3)];
            lab.Notebook.Row(
                brain.Name,
                axis,
                trial.Number("energy_lost"),
                SquaredDistance(logs, Logs(trial, "rest")) / logs.Sum(part => part * part),
                Median(trial.Directions("whole").At(white).Zip(trial.Directions("rest").At(white), Angle)),
                fa.At(trial.Inside)
                    .Zip(trial.Masked("fa", "rest"), (before, after) => Math.Abs(after - before))
                    .Average(),
                trial.Number("compressed_over_nifti")
            );
            if (brain != lab.Brains[0])
                continue;
            string path = trial.File("energy", extension: ".tsv");
            double[][] curve = NumberTable.Parse(
                TextFile.Read(Lab.Storage, path, Limits.TableBytes).Split('\n', 2)[1],
                path
            );
            chart.Curve([.. curve.Select(row => 100 * row[0])], [.. curve.Select(row => 100 * row[1])], $"{axis} axis");
        }

        lab.Notebook.Picture("energy", "Energy lost against the fraction of coefficients dropped", chart.WritePng);
    }

    private static async Task Rotation(Lab lab)
    {
        lab.Notebook.Table(
            "Rotating the image by 90°",
            "The relative difference, in norm, between the spectrum of the rotated image and the rotated spectrum.",
            "Brain",
            "Tensors",
            "Complex axis",
            "Real axis"
        );
        foreach (Brain brain in lab.Brains)
        {
            // Voxel (x, y) of the rotated image is voxel (y, height − 1 − x) of the brain, so nothing is interpolated.
            (int width, int height, int depth) = brain.Grid.Shape;
            var source = new Affine(new(new(0, -1, 0), new(1, 0, 0), new(0, 0, 1)), new(0, height - 1, 0));
            var rotation = new Affine(
                brain.Grid.VoxelFrame * source.Linear.Transposed * brain.Grid.VoxelFrame.Transposed,
                default
            );
            var rotated = new Grid(new(height, width, depth), rotation * brain.Grid.ToWorld * source);
            string name = $"{brain.Key}-rotated";
            lab.Files.WriteImage(lab.Input($"{name}.nii.gz"), rotated, new Volume(rotated.Shape, 1));
            string transform = $"transform from=upright reference={name}.nii.gz matrix={lab.Write(name, rotation)}";
            IEnumerable<string> Spectra(string desc) => Axes.Select(axis => $"spectrum axis={axis} desc={desc}{axis}");
            Trial trial = await lab.Run(
                name,
                brain.Tensors,
                [
                    "fit as=upright",
                    .. Spectra("upright"),
                    $"{transform} reorient=none desc=none",
                    .. Spectra("none"),
                    $"{transform} reorient=rotation desc=rotation",
                    .. Spectra("rotation"),
                ]
            );

            // Frequency (u, v) of the rotated image corresponds to frequency (v, −u) of the original.
            int Upright(int i) =>
                (i / (width * height) * height + (2 * (height / 2) - i % height) % height) * width + i / height % width;
            double Mismatch(string desc, string axis)
            {
                double[] expected = trial
                    .Map("spectrum", $"upright{axis}")
                    .At(Enumerable.Range(0, (int)rotated.Shape.Voxels).Select(Upright));
                return Math.Sqrt(
                    SquaredDistance(expected, trial.Map("spectrum", desc + axis)) / expected.Sum(norm => norm * norm)
                );
            }

            lab.Notebook.Row([brain.Name, "not reoriented", .. Axes.Select(axis => Mismatch("none", axis))]);
            lab.Notebook.Row([brain.Name, "reoriented", .. Axes.Select(axis => Mismatch("rotation", axis))]);
        }
    }

    private static async Task Edges(Lab lab)
    {
        lab.Notebook.Table(
            "Tensor edges against FA edges",
            "Measured where FA > 0.3. An edge is strong in the top quarter of its map, and weak in the bottom half.",
            "Brain",
            "Pearson's r",
            "Strong tensor edges that are weak in FA",
            "Strong FA edges that are weak in the tensor"
        );
        foreach (Brain brain in lab.Brains)
        {
            Trial trial = await lab.Run(
                $"{brain.Key}-edges",
                brain.Tensors,
                "maps names=fa",
                "edges desc=tensor",
                "edges of=fa desc=fa"
            );
            double[] anisotropy = trial.Map("fa");
            int[] white = [.. trial.Inside.Where(voxel => anisotropy[voxel] > 0.3)];
            double[] tensor = trial.Map("edges", "tensor").At(white);
            double[] fa = trial.Map("edges", "fa").At(white);
            static double Missed(double[] strong, double[] weak)
            {
                double median = Median(weak);
                return weak.At(
                        Enumerable.Range(0, strong.Length).OrderByDescending(i => strong[i]).Take(strong.Length / 4)
                    )
                    .Fraction(edge => edge < median);
            }

            lab.Notebook.Row(brain.Name, Pearson(tensor, fa), Missed(tensor, fa), Missed(fa, tensor));
        }
    }

    /// <summary>All components of the log six-vectors within the mask.</summary>
    private static double[] Logs(Trial trial, string desc)
    {
        Volume tensors = trial.Read("diffusivity", desc);
        LocalTiles.Instance.ForEach(tensors.Shape.Depth, z =>
        {
            var mask = new Slice(tensors.Shape.Width, tensors.Shape.Height, 1);
            Masks.OfValues(tensors[z], mask);
            LogDomain.ToLog(tensors[z], mask, LogDomain.DiffusionUnit, tensors[z]);
        });
        return
        [
            .. Enumerable
                .Range(0, tensors.Channels)
                .SelectMany(channel => Trial.Flatten(tensors, channel).At(trial.Inside)),
        ];
    }
}
