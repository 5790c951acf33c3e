using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;

namespace DtiCluster.Cli.Experiments.Papers;

/// <summary>Reproduces the thesis chapter on tensor measures and transformations.</summary>
internal static class MeasuresPaper
{
    private static readonly string[] Measures = ["cl", "cp", "cs", "class", "fa", "ra", "vr", "mode"];
    private static readonly string[] Reorientations = ["none", "rotation", "ppd", "full"];

    private static readonly (string Name, Vec3 Eigenvalues)[] Shapes =
    [
        ("line", new(1, 0, 0)),
        ("plane", new(1, 1, 0)),
        ("sphere", new(1, 1, 1)),
        ("one bundle", new(1.7, 0.3, 0.3)),
        ("two crossing bundles", new(1, 1, 0.3)),
    ];

    private static readonly (string Name, Matrix3 Jacobian)[] Transforms =
    [
        ("rotation", Matrix3.Rotation(new(0, 0, 1), Math.PI / 6)),
        ("scaling", Matrix3.Diagonal(2, 1, 1)),
        ("shear", Matrix3.Identity with { Y = new(0.5, 1, 0) }),
    ];

    public static async Task Repeat(Lab lab)
    {
        lab.Notebook.Paper("Tensor measures");
        await ShapeMeasures(lab);
        await Reorientation(lab);
    }

    private static async Task ShapeMeasures(Lab lab)
    {
        lab.Notebook.Table(
            "Shape measures",
            "Each tensor lies at an oblique angle. Eigenvalues are in 0.001 mm²/s.",
            ["Tensor", "Eigenvalues", .. Measures]
        );
        Grid grid = Painter.PlainGrid(new(Shapes.Length, 1, 1));
        var oblique = Matrix3.Rotation(new(1, 2, 3), 1);
        string path = lab.Write(
            "shapes",
            grid,
            Painter.Paint(grid, 6, (point, values) =>
                Painter.Put(Tensor(oblique, Shapes[(int)point.X].Eigenvalues), values)
            )
        );
        Trial trial = await lab.Run("shapes", path, $"maps names={string.Join(',', Measures)}");
        foreach ((int i, (string name, Vec3 l)) in Shapes.Index())
        {
            // The mode of an isotropic tensor is undefined: its anisotropic part is only rounding error.
            double Value(string measure) => measure == "mode" && l.X == l.Z ? double.NaN : trial.Map(measure)[i];
            lab.Notebook.Row([name, $"{l.X}, {l.Y}, {l.Z}", .. Measures.Select(Value)]);
        }
    }

    private static async Task Reorientation(Lab lab)
    {
        lab.Notebook.Table(
            "Reorientations",
            "Fibres along (1, 1, 0) under a rotation by 30° about z, a doubling of x, and the shear x + y / 2. "
                + "The angle is between e1 and the transformed fibres.",
            "Transform",
            "Reorientation",
            "Angle",
            "FA relative to the original",
            "MD relative to the original"
        );
        var grid = new Grid(new(5, 5, 5), new(Matrix3.Identity, new(-2, -2, -2)));
        Matrix3 frame = Matrix3.Rotation(new(0, 0, 1), Math.PI / 4);
        int middle = (int)grid.Shape.Voxels / 2;
        string path = lab.Write(
            "fibres",
            grid,
            Painter.Paint(grid, 6, (_, values) => Painter.Put(Tensor(frame, new(1.7, 0.5, 0.2)), values))
        );
        foreach ((string name, Matrix3 jacobian) in Transforms)
        {
            string matrix = lab.Write(name, new Affine(jacobian, default));
            string[] Steps(string reorientation) =>
                [
                    $"transform from=still matrix={matrix} reorient={reorientation} desc={reorientation}",
                    $"maps names=fa,md,v1 desc={reorientation}",
                ];
            Trial trial = await lab.Run($"fibres-{name}", path, ["fit as=still", .. Reorientations.SelectMany(Steps)]);
            foreach (string reorientation in Reorientations)
            {
                double Ratio(string measure) =>
                    trial.Map(measure, reorientation)[middle] / trial.Number($"{measure}_mean");
                lab.Notebook.Row(
                    name,
                    reorientation,
                    Math.Round(Scores.Angle(trial.Directions(reorientation)[middle], jacobian * frame.X), 2),
                    Ratio("fa"),
                    Ratio("md")
                );
            }
        }
    }

    private static Matrix3 Tensor(Matrix3 frame, Vec3 l) =>
        frame * (1e-3 * Matrix3.Diagonal(l.X, l.Y, l.Z)) * frame.Transposed;
}
