using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Tensors;

/// <summary>How one tool stores tensors.</summary>
/// <param name="Order">The stored components, such as "xx xy xz yy yz zz".</param>
/// <param name="Unit">The unit, or null if the tool keeps the unit of the fit.</param>
/// <param name="MatrixIntent">
/// Whether the components are stored along the fifth dimension of a NIfTI file, with intent 1005.
/// </param>
internal sealed record TensorFormat(
    string Name,
    string Order,
    TensorFrame Frame,
    DiffusivityUnit? Unit,
    bool MatrixIntent = false
)
{
    public string FrameName => Frame.Name();

    /// <summary>The row and column of each stored component.</summary>
    public (int Row, int Column)[] Components => [.. Order.Split(' ').Select(name => (name[0] - 'x', name[1] - 'x'))];
}

/// <summary>The conventions that are read and written.</summary>
internal static class TensorFormats
{
    public const string Upper = "xx xy xz yy yz zz";
    public const string Lower = "xx xy yy xz yz zz";
    public const string Diagonal = "xx yy zz xy xz yz";
    public const string Full = "xx xy xz yx yy yz zx zy zz";

    public static TensorFormat Fsl { get; } = new("fsl", Upper, TensorFrame.Bvec, DiffusivityUnit.Standard);

    public static TensorFormat Mrtrix { get; } = new("mrtrix", Diagonal, TensorFrame.World, DiffusivityUnit.Standard);

    public static TensorFormat Ants { get; } = new("ants", Lower, TensorFrame.Voxel, null, MatrixIntent: true);

    public static TensorFormat Dipy { get; } =
        new("dipy", Lower, TensorFrame.Bvec, DiffusivityUnit.Standard, MatrixIntent: true);

    public static TensorFormat Dtitk { get; } =
        new("dtitk", Lower, TensorFrame.Voxel, DiffusivityUnit.Thousandth, MatrixIntent: true);

    public static TensorFormat Tortoise { get; } =
        new("tortoise", Diagonal, TensorFrame.Voxel, DiffusivityUnit.Millionth);

    public static TensorFormat Nrrd { get; } = new("nrrd", Upper, TensorFrame.Measurement, null);

    public static IReadOnlyList<TensorFormat> All { get; } = [Fsl, Mrtrix, Ants, Dipy, Dtitk, Nrrd, Tortoise];

    public static string[] Names => [.. All.Select(format => format.Name)];

    public static void Check(string name) => Named(name);

    public static TensorFormat Named(string name, string subject = "--tensor-format") =>
        All.FirstOrDefault(format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            subject,
            $"there is no tensor format {Prose.Quote(name)}",
            Spelling.Nearest(name, Names) is { } suggestion
                ? $"Did you mean {suggestion}?"
                : $"Use one of {string.Join(", ", Names)}."
        );
}
