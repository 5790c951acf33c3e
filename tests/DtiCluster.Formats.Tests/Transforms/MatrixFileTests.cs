using System.Runtime.InteropServices;
using System.Text;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Transforms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Storage.FileSystem;
using Xunit.Abstractions;

namespace DtiCluster.Formats.Tests.Transforms;

public sealed class MatrixFileTests(ITestOutputHelper output) : IDisposable
{
    private static readonly Grid Grid = new(new(11, 12, 13), new(Matrix3.Diagonal(2, 3, 4), new(5, 6, 7)));
    private static readonly byte[] Table = "1 0 0 10\n0 1 0 20\n0 0 1 30\n0 0 0 1\n"u8.ToArray();

    private static readonly byte[][] Itk =
    [
        (
            "#Insight Transform File V1.0\nTransform: AffineTransform_double_3_3\n"u8
            + "Parameters: 0 -1 0 1 0 0 0 0 1 2 3 4\nFixedParameters: 1 0 0\n"u8
        ).ToArray(),
        [.. Matlab("AffineTransform_float_3_3", 0, -1, 0, 1, 0, 0, 0, 0, 1, 2, 3, 4), .. Matlab("fixed", 1, 0, 0)],
    ];

    private readonly TempFolder folder = new();

    [Fact]
    public void An_itk_transform_is_inverted_and_converted_to_world_axes()
    {
        // In LPS these files map (x, y, z) to (3 − y, x + 2, z + 4), so in RAS to (−3 − y, x − 2, z + 4).
        Assert.All(Itk, file => Assert.Equal(new(10, 20, 30), Read(file, MatrixFormat.Itk) * new Vec3(-23, 8, 34)));
    }

    /// <summary>
    /// Each case is the same 90° rotation about z through (1, 0, 0), and the same translation, as the files above.
    /// </summary>
    [Theory]
    [InlineData("Euler3DTransform", "0 0 1.5707963267948966 2 3 4", "1 0 0 0")]
    [InlineData("VersorRigid3DTransform", "0 0 0.7071067811865476 2 3 4", "1 0 0")]
    [InlineData("Similarity3DTransform", "0 0 0.7071067811865476 2 3 4 1", "1 0 0")]
    public void Itks_rigid_transforms_are_read(string family, string parameters, string centre)
    {
        byte[] file = Encoding.ASCII.GetBytes(
            $"#Insight Transform File V1.0\nTransform: {family}_double_3_3\n"
                + $"Parameters: {parameters}\nFixedParameters: {centre}\n"
        );

        Assert.InRange(Grid.Shape.Distance(Read(Itk[0], MatrixFormat.Itk), Read(file, MatrixFormat.Itk)), 0, 1e-9);
    }

    [Fact]
    public void Flirts_millimetres_are_those_of_pixdim()
    {
        // The header states a voxel size of 1 mm, and the affine 2 by 3 by 4 mm, so FLIRT's translation is in voxels.
        Grid stated = Grid with { StatedSpacing = new(1, 1, 1) };
        File.WriteAllBytes(folder["m"], Table);

        Affine read = MatrixFile.Read(LocalStorage.Instance, folder["m"], MatrixFormat.Flirt, stated, stated, _ => { });

        Assert.InRange(Grid.Shape.Distance(new(Matrix3.Identity, new(-20, 60, 120)), read), 0, 1e-9);
    }

    [Fact]
    public void Flirts_x_runs_to_the_left_however_the_image_is_stored()
    {
        var expected = new Affine(Matrix3.Identity, new(-10, 20, 30));

        Assert.InRange(Grid.Shape.Distance(expected, Read(Table, MatrixFormat.Flirt)), 0, 1e-9);
    }

    [Theory]
    [InlineData("Itk")]
    [InlineData("Flirt")]
    public void No_corruption_breaks_the_readers(string format) =>
        output.WriteLine(
            Mutations.Run<InputException>(format == "Itk" ? Itk : [Table], bytes =>
                Assert.True(double.IsFinite(Read(bytes, Enum.Parse<MatrixFormat>(format)).Linear.Determinant))
            )
        );

    public void Dispose() => folder.Dispose();

    private static byte[] Matlab(string name, params float[] values) =>
        [
            .. MemoryMarshal.AsBytes([10, values.Length, 1, 0, name.Length + 1]),
            .. Encoding.ASCII.GetBytes(name),
            0,
            .. MemoryMarshal.AsBytes(values.AsSpan()),
        ];

    private Affine Read(byte[] file, MatrixFormat format)
    {
        File.WriteAllBytes(folder["matrix"], file);
        return MatrixFile.Read(LocalStorage.Instance, folder["matrix"], format, Grid, Grid, _ => { });
    }
}
