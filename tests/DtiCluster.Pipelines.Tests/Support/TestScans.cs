using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>Small scans of an ellipsoid whose tensors rotate from voxel to voxel.</summary>
internal static class TestScans
{
    /// <summary>An oblique grid with anisotropic voxels, a positive determinant and prime dimensions.</summary>
    public static Grid Grid { get; } =
        new(
            new(19, 17, 13),
            new(Matrix3.Rotation(new(1, 2, 3), 0.4) * Matrix3.Diagonal(2, 2.5, 3), new(-20, -20, -18))
        );

    /// <summary>One b0, then twenty directions on a spiral, in world axes.</summary>
    public static (double B, Vec3 Direction)[] Gradients { get; } =
    [
        (0, default),
        .. Enumerable
            .Range(0, 20)
            .Select(i =>
                (1000.0, new Vec3(Math.Cos(2.4 * i), Math.Sin(2.4 * i), Math.Tan(Math.Asin((i + 0.5) / 20))).Unit)
            ),
    ];

    public static bool Inside(int x, int y, int z) => new Vec3((x - 9) / 8.5, (y - 8) / 7.5, (z - 6) / 6.5).Length < 1;

    /// <summary>In world axes and mm²/s.</summary>
    public static Matrix3 Tensor(int x, int y, int z)
    {
        var rotation = Matrix3.Rotation(new(1, 0.2 * y, 0.3 * z), 0.1 * x);
        return rotation * Matrix3.Diagonal(1.2e-3 + 4e-5 * x, 5e-4 + 1e-5 * y, 2e-4 + 2e-5 * z) * rotation.Transposed;
    }

    public static string WriteImage(string path, Grid grid, int volumes, Func<int, int, int, int, double> value)
    {
        var layout = new NiftiLayout(volumes);
        Slice Plane(int volume, int z)
        {
            var slice = new Slice(grid.Shape.Width, grid.Shape.Height, 1);
            for (int i = 0; i < slice.Voxels; i++)
                slice[0][i] = (float)value(i % slice.Width, i / slice.Width, z, volume);
            return slice;
        }

        using FileStream stream = File.Create(path);
        layout.Write(
            stream,
            grid,
            from v in Enumerable.Range(0, volumes)
            from z in Enumerable.Range(0, grid.Shape.Depth)
            select layout.Encode(Plane(v, z)[0])
        );
        return path;
    }

    public static string WriteMask(string path) => WriteImage(path, Grid, 1, (x, y, z, _) => Inside(x, y, z) ? 1 : 0);

    /// <summary>An FSL tensor file. Null stands for a voxel outside the mask.</summary>
    public static string WriteTensors(string path, Grid grid, Func<int, int, int, Matrix3?> world)
    {
        Matrix3 frame = grid.BvecFrame;
        return WriteImage(path, grid, 6, (x, y, z, component) =>
            world(x, y, z) is { } tensor ? Component(frame.Transposed * tensor * frame, component) : 0
        );
    }

    public static string WriteTensors(string path) =>
        WriteTensors(path, Grid, (x, y, z) => Inside(x, y, z) ? Tensor(x, y, z) : null);

    /// <summary>
    /// ‹stem›_dwi.nii.gz without noise, with its bval and bvec, and with its mask unless told otherwise.
    /// </summary>
    public static string WriteDwi(
        string stem,
        bool withMask = true,
        Func<int, int, int, int, double, double>? corrupt = null
    )
    {
        Vec3[] bvecs = [.. Gradients.Select(g => Grid.BvecFrame.Transposed * g.Direction)];
        File.WriteAllText(stem + "_dwi.bval", string.Join(' ', Gradients.Select(g => g.B)));
        File.WriteAllLines(
            stem + "_dwi.bvec",
            Enumerable.Range(0, 3).Select(axis => string.Join(' ', bvecs.Select(g => g[axis])))
        );
        if (withMask)
            WriteMask(stem + "_desc-brain_mask.nii.gz");
        return WriteImage(stem + "_dwi.nii.gz", Grid, Gradients.Length, (x, y, z, volume) =>
        {
            (double b, Vec3 g) = Gradients[volume];
            double signal = Inside(x, y, z) ? 1000 * Math.Exp(-b * g.Dot(Tensor(x, y, z) * g)) : 1;
            return corrupt?.Invoke(x, y, z, volume, signal) ?? signal;
        });
    }

    public static double Component(Matrix3 tensor, int index) =>
        tensor[TensorFrames.Components[index].Row, TensorFrames.Components[index].Column];

    /// <summary>Every voxel of a shape.</summary>
    public static IEnumerable<(int X, int Y, int Z)> Voxels(Shape shape) =>
        Enumerable
            .Range(0, (int)shape.Voxels)
            .Select(i => (i % shape.Width, i / shape.Width % shape.Height, i / shape.SliceVoxels));
}
