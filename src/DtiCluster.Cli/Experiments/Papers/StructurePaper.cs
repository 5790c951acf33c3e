using System.Numerics;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Charts;
using static DtiCluster.Cli.Experiments.Scores;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>
/// Tests the claims of Jung, Frye and Prasad, who show only pictures, on phantoms with known ground truth.
/// </summary>
internal static class StructurePaper
{
    private const int Edge = 32;
    private const int Margin = 4;

    // The noise levels, as fractions of the mean signal. The streaks have a standard deviation of 0.1 in this unit.
    private static readonly double[] Noises = [0, 0.01, 0.03, 0.06, 0.1];

    private static readonly (string Name, string Arguments)[] Methods =
    [
        ("13 directions", "directions=13"),
        ("6 directions", "directions=6"),
        ("4 directions", "directions=4"),
        ("Gradient", "method=gradient"),
    ];

    public static async Task Repeat(Lab lab)
    {
        lab.Notebook.Paper("Structural tensor imaging");
        await Streaks(lab);
        await Tracts(lab);
    }

    private static async Task Streaks(Lab lab)
    {
        var phantom = new TexturePhantom(Painter.PlainGrid(new(Edge, Edge, Edge)));
        int[] inner = phantom.Grid.Shape.Where(
            (x, y, z) => Math.Min(x, Math.Min(y, z)) >= Margin && Math.Max(x, Math.Max(y, z)) < Edge - Margin
        );
        double[] clean = Trial
            .Flatten((phantom with { Noise = 0 }).Straight(TexturePhantom.DefaultDirection))
            .At(inner);
        double[][] angles = [.. Noises.Select(_ => new double[Methods.Length])];
        double[][] gains = [.. Noises.Select(_ => new double[Methods.Length])];
        foreach ((int n, double noise) in Noises.Index())
        {
            Volume image = (phantom with { Noise = noise }).Straight(TexturePhantom.DefaultDirection);
            string path = Write(lab, $"streaks{n}", phantom.Grid, image, _ => true);
            foreach ((int m, (_, string arguments)) in Methods.Index())
            {
                Trial trial = await lab.Run(
                    $"streaks{n}-{m}",
                    path,
                    $"structure-tensor {arguments}",
                    "maps names=v1",
                    "enhance"
                );
                double[] enhanced = Trial.Flatten(
                    Image.Open(Lab.Storage, trial.Named("desc-enhanced_T1w.nii.gz")).ReadAll()
                );
                angles[n][m] = Median(
                    trial.Directions().At(inner).Select(e1 => Angle(e1, TexturePhantom.DefaultDirection))
                );
                gains[n][m] = Math.Sqrt(
                    SquaredDistance(Trial.Flatten(image).At(inner), clean) / SquaredDistance(enhanced.At(inner), clean)
                );
            }
        }

        string[] columns = ["Noise", .. Methods.Select(method => method.Name)];
        lab.Notebook.Table(
            "Angular error",
            "The median in degrees, on streaks along (6, 3, 2). Their standard deviation is 0.1 of the mean signal, and the noise is in that unit.",
            columns
        );
        using var chart = new Chart(
            "The direction of a texture",
            "Noise, as a fraction of the signal",
            "Median error (degrees)"
        );
        foreach ((int n, double noise) in Noises.Index())
            lab.Notebook.Row([noise, .. angles[n]]);
        foreach ((int m, (string name, _)) in Methods.Index())
            chart.Curve(Noises, [.. angles.Select(row => row[m])], name, markers: true);
        chart.Plot.Axes.SetLimitsY(0, 1.5 * angles.Max(row => row.Max()));
        lab.Notebook.Picture("directions", "Angular error against noise", chart.WritePng);

        lab.Notebook.Table(
            "Gain in signal-to-noise ratio",
            "The RMS error against the clean image before `enhance`, divided by that after. A gain below 1 means harm.",
            columns
        );
        foreach ((int n, double noise) in Noises.Index().Skip(1))
            lab.Notebook.Row([noise, .. gains[n]]);
    }

    private static async Task Tracts(Lab lab)
    {
        const string Track = "track count=3000";
        var grid = new Grid(new(112, 28, 96), new(Matrix3.Identity, new(-55.5, -18, -44)));
        string t1 = Write(lab, "paired", grid, new TexturePhantom(grid).Brain(), point =>
            BrainAnatomy.At(point).White > 0.9
        );
        string dwi = lab.Files.WriteScan(lab.Input("paired"), new DiffusionPhantom(grid) { Volumes = 13 });
        (string Name, string Image, string Step)[] sources =
        [
            ("diffusion", dwi, "fit"),
            ("variance", t1, "structure-tensor"),
            ("gradient", t1, "structure-tensor method=gradient"),
        ];

        lab.Notebook.Table(
            "Tracts from structure and from diffusion",
            "A coronal slab of the phantom brain, 28 mm thick in voxels of 1 mm, tracked within its white matter. "
                + "The angle is between each step and the strongest true bundle there.",
            "Tensors",
            "Streamlines",
            "Median length (mm)",
            "Median angle",
            "Fraction of steps within 20°"
        );
        var montage = new Montage(sources.Length, 300);
        foreach ((string name, string image, string step) in sources)
        {
            Trial trial = await lab.Run($"tracts-{name}", image, step, Track);
            Vector3[][] lines =
            [
                .. TractogramFile.Read(Lab.Storage, trial.Named("tractogram.tck")).Lines.Select(line => line.ToArray()),
            ];
            (Vector3 From, Vector3 To)[] steps = [.. lines.SelectMany(Steps)];
            double[] angles =
            [
                .. steps
                    .AsParallel()
                    .Select(s => Angle(Point(s.To - s.From), BrainAnatomy.At(Point(s.From)).Direction)),
            ];
            double length = Median(lines.Select(line => Steps(line).Sum(s => Point(s.To - s.From).Length)));
            lab.Notebook.Row(name, lines.Length, length, Median(angles), angles.Fraction(angle => angle < 20));
            montage.Segments(name, lines.Take(400).SelectMany(Steps), 116);
        }

        lab.Notebook.Picture("tracts", "400 streamlines each, from diffusion and from structure", montage.WritePng);
    }

    private static IEnumerable<(Vector3 From, Vector3 To)> Steps(Vector3[] line) => line.Zip(line.Skip(1));

    private static Vec3 Point(Vector3 v) => new(v.X, v.Y, v.Z);

    /// <summary>Writes a T1, and beside it a mask that applies to every image with the same name.</summary>
    private static string Write(Lab lab, string name, Grid grid, Volume image, Func<Vec3, bool> inside)
    {
        lab.Files.WriteImage(
            lab.Input($"{name}_desc-brain_mask.nii.gz"),
            grid,
            Painter.Paint(grid, 1, (point, value) => value[0] = inside(point) ? 1 : 0)
        );
        return lab.Files.WriteImage(lab.Input($"{name}_T1w.nii.gz"), grid, image);
    }
}
