using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Distortion;

/// <summary>
/// A grid whose axes are permuted so that the phase-encoding axis comes last. One vector then holds the same position
/// of neighbouring phase-encoding lines. Values are stored in flat arrays, with a plane of zeros at each end.
/// </summary>
internal sealed class LineGrid
{
    private readonly Shape original;
    private readonly Affine toOriginal;

    public LineGrid(Grid grid, int axis)
    {
        (int a, int b) = ((axis + 1) % 3, (axis + 2) % 3);
        Matrix3 identity = Matrix3.Identity;
        original = grid.Shape;
        toOriginal = new(new(identity.Column(a), identity.Column(b), identity.Column(axis)), default);
        Cells = new(new(original[a], original[b], original[axis]), grid.ToWorld * toOriginal);
        Faces = new(Cells.Shape with { Depth = Length + 1 }, Cells.ToWorld * new Affine(identity, new(0, 0, -0.5)));
        Stride = Slice.StrideOf(Lines);
    }

    /// <summary>The grid of the voxels.</summary>
    public Grid Cells { get; }

    /// <summary>The grid of the faces between consecutive voxels of a line. Voxel k lies between faces k and k + 1.</summary>
    public Grid Faces { get; }

    /// <summary>The number of voxels in a line.</summary>
    public int Length => Cells.Shape.Depth;

    public int Lines => Cells.Shape.SliceVoxels;

    /// <summary>The offset from one plane to the next.</summary>
    public int Stride { get; }

    /// <summary>The offset of plane k, which may be −1 or one beyond the last face.</summary>
    public int Start(int k) => (k + 1) * Stride;

    /// <summary>An array of zeros that can hold a value for each face or for each voxel.</summary>
    public float[] NewArray() => new float[Start(Length + 2)];

    /// <summary>Samples an image at the <see cref="Cells"/> or the <see cref="Faces"/>.</summary>
    /// <param name="motion">Maps the points of this grid to the image's world coordinates.</param>
    public float[] Sample(SplineImage image, Grid at, Affine motion, double gain = 1)
    {
        float[] values = NewArray();
        for (int k = 0; k < at.Shape.Depth; k++)
            image.Sample(at, motion, gain, k, new(at.Shape.Width, at.Shape.Height, 1, new(values, Start(k), Stride)));
        return values;
    }

    /// <summary>Copies values at the <see cref="Cells"/> or the <see cref="Faces"/> into a volume on that grid.</summary>
    public Volume ToVolume(float[] values, Grid at)
    {
        var volume = new Volume(at.Shape, 1);
        for (int k = 0; k < at.Shape.Depth; k++)
            values.AsSpan(Start(k), Lines).CopyTo(volume[k][0]);
        return volume;
    }

    /// <summary>Averages the two faces of each voxel, and returns the result in the original order of the axes.</summary>
    public Volume AverageFaces(float[] faces, double gain)
    {
        var volume = new Volume(original, 1);
        for (int k = 0; k < Length; k++)
        {
            for (int line = 0; line < Lines; line++)
            {
                (int y, int x) = Math.DivRem(line, Cells.Shape.Width);
                Vec3 voxel = toOriginal * new Vec3(x, y, k);
                volume[(int)voxel.X, (int)voxel.Y, (int)voxel.Z] =
                    (float)gain * (faces[Start(k) + line] + faces[Start(k + 1) + line]) / 2;
            }
        }

        return volume;
    }
}
