using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Transforms;

internal enum MatrixFormat
{
    /// <summary>A matrix that maps the input's world points to the output's.</summary>
    World,

    /// <summary>An FSL FLIRT matrix, which maps the input's scaled voxel coordinates to the reference's.</summary>
    Flirt,

    /// <summary>An ITK transform, which maps the output's LPS points to the input's.</summary>
    Itk,
}

/// <summary>Reads a registration's matrix as the map of the input's world points to the output's.</summary>
internal static class MatrixFile
{
    public static Affine Read(
        IStorage storage,
        string path,
        MatrixFormat format,
        Grid input,
        Grid reference,
        Action<string> warn
    )
    {
        bool isItk = ItkTransform.Recognises(storage, path);
        if (isItk != (format == MatrixFormat.Itk))
        {
            throw isItk
                ? new InputException(path, "this is an ITK transform", "Add matrix-format=itk.")
                : new InputException(
                    path,
                    "it is not an ITK transform",
                    "For a 4×4 table of numbers, use matrix-format=world or flirt."
                );
        }

        if (isItk)
            return Invertible(ItkTransform.Read(storage, path), path).Inverse;
        string text = TextFile.Read(storage, path, Limits.HeaderBytes);
        Affine table = Invertible(Table(NumberTable.Parse(text, path), path), path);
        if (format == MatrixFormat.Flirt)
            return FlirtToWorld(reference) * table * FlirtToWorld(input).Inverse;

        string name = Path.GetFileName(path);
        if (text.Contains("command_history", StringComparison.Ordinal))
            warn(
                $"{name} comes from MRtrix3, whose matrices map from output to input. Unless you already have, invert it with `transformcalc`."
            );
        else if (name.EndsWith(".mat", StringComparison.OrdinalIgnoreCase))
            warn($"{name} was read as a map of world points. If FSL made it, add matrix-format=flirt.");
        return table;
    }

    /// <summary>
    /// Converts FLIRT coordinates, which are voxel indices times pixdim, with x reversed if the affine's determinant is
    /// positive.
    /// </summary>
    private static Affine FlirtToWorld(Grid grid)
    {
        bool flipped = grid.ToWorld.Linear.Determinant > 0;
        Vec3 pixdim = grid.StatedSpacing ?? grid.Spacing;
        var edges = Matrix3.Diagonal(flipped ? -pixdim.X : pixdim.X, pixdim.Y, pixdim.Z);
        return grid.ToWorld * new Affine(edges.Inverse, new(flipped ? grid.Shape.Width - 1 : 0, 0, 0));
    }

    private static Affine Table(double[][] rows, string path)
    {
        if (rows.Length is not (3 or 4) || rows.Any(row => row.Length != 4))
        {
            throw new InputException(
                path,
                $"it has {rows.Sum(row => row.Length)} numbers in {rows.Length} rows",
                "Give four rows of four numbers."
            );
        }

        if (rows.Length == 4 && !rows[3].Zip([0, 0, 0, 1]).All(pair => Math.Abs(pair.First - pair.Second) < 1e-6))
            throw new InputException(
                path,
                "its last row is not 0 0 0 1",
                "If the translation is in that row, transpose the matrix."
            );
        Vec3 Column(int index) => new(rows[0][index], rows[1][index], rows[2][index]);
        return new(new(Column(0), Column(1), Column(2)), Column(3));
    }

    private static Affine Invertible(Affine map, string path)
    {
        (Vec3 x, Vec3 y, Vec3 z) = map.Linear;
        bool valid =
            new[] { x, y, z }.All(axis => axis.Length is > 1e-3 and < 1e3)
            && double.IsFinite(map.Offset.Length)
            && Math.Abs(new Matrix3(x.Unit, y.Unit, z.Unit).Determinant) > 1e-3;
        return valid
            ? map
            : throw new InputException(
                path,
                "the matrix has no usable inverse, or is not finite",
                "Check the registration that produced it."
            );
    }
}
