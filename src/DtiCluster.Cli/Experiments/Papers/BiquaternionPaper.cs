using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Charts;
using static DtiCluster.Cli.Experiments.Scores;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>
/// Reproduces figures 1 and 2 of Nand, Hamarneh and Abugharbieh, on synthetic slices. <see cref="BiquaternionBrains"/>
/// reproduces the others.
/// </summary>
internal static class BiquaternionPaper
{
    private const int Edge = 32;
    private const int Middle = Edge / 2;
    private const double LargestEigenvalue = 1.8e-3;
    private const string Periodic = "boundary=periodic";

    private static readonly Shape Slice = new(Edge, Edge, 1);

    // Each test field, with the region of its spectrum that should hold all non-constant energy, and that region's
    // name.
    private static readonly (
        TensorPattern Pattern,
        string Name,
        Func<int, int, bool> Expected,
        string Where
    )[] Fields =
    [
        (TensorPattern.ShapeEdge, "shape edge", (_, fy) => fy == 0, "the x axis"),
        (TensorPattern.Diagonal, "diagonal", (fx, fy) => fx == fy, "the diagonal"),
        (TensorPattern.OrientationEdge, "orientation edge", (fx, _) => fx == 0, "the y axis"),
        (TensorPattern.LowFrequency, "low frequency", (fx, fy) => fy == 0 && Math.Abs(fx) == 2, "its own frequency"),
        (TensorPattern.HighFrequency, "high frequency", (fx, fy) => fy == 0 && Math.Abs(fx) == 8, "its own frequency"),
        (
            TensorPattern.Square,
            "square",
            (fx, fy) => (fx == 0 || fx % 2 != 0) && (fy == 0 || fy % 2 != 0),
            "the lobes of a sinc"
        ),
    ];

    public static async Task Repeat(Lab lab)
    {
        lab.Notebook.Paper("Biquaternions");
        await Spectra(lab);
        await Square(lab);
        await Denoising(lab);
        await BiquaternionBrains.Repeat(lab);
    }

    private static async Task Spectra(Lab lab)
    {
        lab.Notebook.Table(
            "Spectra of six fields",
            "32×32 voxels, about the paper's axis. Zero frequency is excluded.",
            "Field",
            "Strongest frequency, in cycles per image",
            "Expected on",
            "Fraction of the energy there"
        );
        var montage = new Montage(Fields.Length, 160);
        var spectra = new List<double[]>();
        foreach ((TensorPattern pattern, string name, Func<int, int, bool> expected, string where) in Fields)
        {
            Trial trial = await lab.Run(
                name.Replace(' ', '-'),
                new TensorPhantom(pattern, Slice),
                "save",
                "spectrum dims=2"
            );
            double[] spectrum = trial.Map("spectrum");
            double[] energy = [.. spectrum.Select((norm, i) => i == Middle * Edge + Middle ? 0 : norm * norm)];
            (int y, int x) = Math.DivRem(Array.IndexOf(energy, energy.Max()), Edge);
            double there = energy.At(Slice.Where((fx, fy, _) => expected(fx - Middle, fy - Middle))).Sum();
            lab.Notebook.Row(name, $"{Math.Abs(x - Middle)}, {Math.Abs(y - Middle)}", where, there / energy.Sum());
            montage.Ellipses(name, trial.Tensors(), LargestEigenvalue);
            spectra.Add([.. spectrum.Select(norm => Math.Log(1 + norm))]);
        }

        spectra.ForEach(spectrum => montage.Image("log(1 + spectrum)", spectrum, spectrum.Max()));
        lab.Notebook.Picture("spectra", "Six synthetic fields above their spectra", montage.WritePng);
    }

    private static async Task Square(Lab lab)
    {
        (string Name, string Step)[] fields =
        [
            ("square", "fit"),
            ("all-stop", "filter type=allstop"),
            ("low-pass", $"filter {Periodic}"),
            ("high-pass", $"filter type=highpass {Periodic}"),
        ];
        static string Desc(string name) => name.Replace("-", "", StringComparison.Ordinal);
        string[] Steps(string name, string step) =>
            [
                $"{step} {(step == "fit" ? "as" : "from")}=square",
                $"save desc={Desc(name)}",
                $"maps names=fa desc={Desc(name)}",
                $"edges desc={Desc(name)}",
            ];
        Trial trial = await lab.Run(
            "filters",
            new TensorPhantom(TensorPattern.Square, Slice),
            [.. fields.SelectMany(f => Steps(f.Name, f.Step)), "edges from=square of=fa desc=fa"]
        );

        static double FromBorder(int x, int y) =>
            Math.Abs(Math.Max(Math.Abs(x + 0.5 - Middle), Math.Abs(y + 0.5 - Middle)) - Edge / 4);
        int[] border = Slice.Where((x, y, _) => FromBorder(x, y) < 1);
        int[] away = Slice.Where((x, y, _) => FromBorder(x, y) > 5);
        lab.Notebook.Table(
            "Filters on the square",
            "Only the orientation changes at the square's border. Gaussian gain, cutoff 0.1 cycles per voxel, periodic.",
            "Field",
            "FA at the border",
            "FA over 5 voxels from it",
            "Tensor edge at the border",
            "Tensor edge over 5 voxels from it"
        );
        var montage = new Montage(4);
        foreach ((string name, _) in fields)
        {
            double[] fa = trial.Map("fa", Desc(name));
            double[] edges = trial.Map("edges", Desc(name));
            lab.Notebook.Row(
                name,
                fa.At(border).Average(),
                fa.At(away).Average(),
                edges.At(border).Average(),
                edges.At(away).Average()
            );
            montage.Ellipses(name, trial.Tensors(Desc(name)), LargestEigenvalue);
        }

        double[] tensorEdges = trial.Map("edges", "square");
        double[] faEdges = trial.Map("edges", "fa");
        lab.Notebook.Table("Edges of the square", "The largest value of each map, per mm.", "Map", "Strongest edge");
        lab.Notebook.Row("tensor edges", tensorEdges.Max());
        lab.Notebook.Row("FA edges", faEdges.Max());
        montage.Image("tensor edges", tensorEdges, tensorEdges.Max()).Image("FA edges", faEdges, tensorEdges.Max());
        await SelfConvolution(lab, montage);
        lab.Notebook.Picture(
            "square",
            "The square, filtered, with its edges and its self-convolution",
            montage.WritePng
        );
    }

    private static async Task SelfConvolution(Lab lab, Montage montage)
    {
        lab.Notebook.Table(
            "Self-convolution of the square",
            "The norm where the square overlaps itself fully, divided by the norm where it does not overlap.",
            "Tensors",
            "Response"
        );
        var square = new TensorPhantom(TensorPattern.Square, Slice);
        Matrix3[] upright = Trial.Matrices(square.Tensors());
        foreach (int degrees in new[] { 0, 45 })
        {
            var rotation = Matrix3.Rotation(new(0, 0, 1), double.DegreesToRadians(degrees));
            Volume tensors = Painter.Paint(square.Grid, 6, (p, values) =>
                Painter.Put(rotation * upright[(int)(p.Y * Edge + p.X)] * rotation.Transposed, values)
            );
            Trial trial = await lab.Run(
                $"convolution-{degrees}",
                lab.Write($"square-{degrees}", square.Grid, tensors),
                "convolve"
            );

            // The response of the square's centre with itself is in the last voxel. Shift it to the centre of the
            // picture, as in the paper.
            double[] norms = trial.Map("convolution");
            double[] centred = norms.At(
                norms.Select((_, i) => (i / Edge + Middle) % Edge * Edge + (i + Middle) % Edge)
            );
            lab.Notebook.Row($"rotated by {degrees}°", norms[^1] / centred[^1]);
            montage.Image($"convolution, tensors at {degrees}°", centred, centred.Max());
        }
    }

    private static async Task Denoising(Lab lab)
    {
        lab.Notebook.Table(
            "Denoising by low-pass",
            "Noise of 0.15 on each component; mean squared error. The unit is 0.001 mm²/s, and cutoffs are cycles per voxel.",
            "Field",
            "Noisy",
            "Cutoff 0.3",
            "Cutoff 0.2",
            "Cutoff 0.1"
        );
        var montage = new Montage(4);
        foreach (
            (TensorPattern pattern, string name) in new[]
            {
                (TensorPattern.Constant, "constant"),
                (TensorPattern.Square, "square"),
            }
        )
        {
            var clean = new TensorPhantom(pattern, Slice);
            string[] tenths = ["3", "2", "1"];
            Trial trial = await lab.Run(
                $"noisy-{name}",
                clean with
                {
                    Noise = 0.15,
                },
                [
                    "fit as=noisy",
                    "save desc=noisy",
                    .. tenths.SelectMany(n => new[] { $"filter from=noisy cutoff=0.{n} {Periodic}", $"save desc={n}" }),
                ]
            );
            lab.Notebook.Row([
                name,
                .. tenths
                    .Prepend("noisy")
                    .Select(desc => MeanSquaredError(trial.Tensors(desc), Trial.Matrices(clean.Tensors()))),
            ]);
            montage
                .Ellipses($"noisy {name}", trial.Tensors("noisy"), LargestEigenvalue)
                .Ellipses("cutoff 0.1", trial.Tensors("1"), LargestEigenvalue);
        }

        lab.Notebook.Picture("denoising", "Two noisy fields, before and after a low-pass", montage.WritePng);
    }
}
