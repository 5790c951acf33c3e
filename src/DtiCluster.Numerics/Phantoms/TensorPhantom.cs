using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// Patterns of tensors that are the same in every slice. The first six are those of figure 1 in Nand, Hamarneh and
/// Abugharbieh.
/// </summary>
internal enum TensorPattern
{
    /// <summary>Linear tensors in the left half, and spherical ones in the right.</summary>
    ShapeEdge,

    /// <summary>Alternating between linear and spherical, in waves along the diagonal.</summary>
    Diagonal,

    /// <summary>Tensors along x in the posterior half and along y in the anterior half, with constant FA.</summary>
    OrientationEdge,

    /// <summary>Alternating between linear and spherical, twice along x.</summary>
    LowFrequency,

    /// <summary>Alternating between linear and spherical, every four voxels along x.</summary>
    HighFrequency,

    /// <summary>Tensors along x inside a central square and along y around it, with constant FA.</summary>
    Square,

    /// <summary>Tensors along y everywhere.</summary>
    Constant,

    /// <summary>Four quarters: linear, planar, spherical, and CSF.</summary>
    Quarters,
}

/// <summary>A simple field of tensors that fills a grid of 1 mm voxels, in world axes and mm²/s.</summary>
internal sealed record TensorPhantom(TensorPattern Pattern, Shape Shape)
{
    private static readonly Matrix3 AlongX = Matrix3.Diagonal(1.7, 0.3, 0.3);
    private static readonly Matrix3 AlongY = Matrix3.Diagonal(0.3, 1.7, 0.3);
    private static readonly Matrix3 Planar = Matrix3.Diagonal(1, 1, 0.3);
    private static readonly Matrix3 Spherical = 2.3 / 3 * Matrix3.Identity;

    public Grid Grid => Painter.PlainGrid(Shape);

    /// <summary>
    /// The standard deviation of the white Gaussian noise on each component, in 0.001 mm²/s. It can make eigenvalues
    /// negative.
    /// </summary>
    public double Noise { get; init; }

    public int Seed { get; init; }

    public Volume Tensors()
    {
        Volume tensors = Painter.Paint(Grid, 6, (position, values) =>
            Painter.Put(LogDomain.DiffusionUnit * At(position.X, position.Y), values)
        );
        var random = new SeededRandom(Seed);
        for (int plane = 0; Noise > 0 && plane < 6 * Shape.Depth; plane++)
        {
            foreach (ref float component in tensors[plane / 6][plane % 6])
                component += (float)Noise * LogDomain.DiffusionUnit * random.Normal();
        }

        return tensors;
    }

    private static Matrix3 Wave(double cycles)
    {
        double linear = 0.5 + 0.5 * Math.Cos(Math.Tau * cycles);
        return linear * AlongX + (1 - linear) * Spherical;
    }

    private Matrix3 At(double x, double y)
    {
        double u = (x + 0.5) / Shape.Width;
        double v = (y + 0.5) / Shape.Height;
        return Pattern switch
        {
            TensorPattern.ShapeEdge => u < 0.5 ? AlongX : Spherical,
            TensorPattern.Diagonal => Wave(3 * (u + v)),
            TensorPattern.OrientationEdge => v < 0.5 ? AlongX : AlongY,
            TensorPattern.LowFrequency => Wave(2 * u),
            TensorPattern.HighFrequency => Wave(x / 4),
            TensorPattern.Square => Math.Max(Math.Abs(u - 0.5), Math.Abs(v - 0.5)) < 0.25 ? AlongX : AlongY,
            TensorPattern.Quarters => v < 0.5
                ? (u < 0.5 ? AlongX : Planar)
                : (u < 0.5 ? Spherical : 3 * Matrix3.Identity),
            _ => AlongY,
        };
    }
}
