using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Ringing;

/// <summary>
/// Removes Gibbs ringing from acquired slices of one size (Kellner et al. 2016). A slice is split into a part that
/// rings along x and a part that rings along y, and each part is corrected along its own axis.
/// </summary>
internal sealed class Unringing
{
    /// <summary>In a shorter line, a voxel's neighbourhood would wrap around onto itself.</summary>
    public const int MinLineLength = 2 * LineUnringing.Reach + 1;

    private readonly Shape shape;
    private readonly LineUnringing alongX;
    private readonly LineUnringing alongY;

    /// <summary>The filter that selects the part that rings along x: cy / (cx + cy), with c = 1 + cos k.</summary>
    private readonly float[] split;

    public Unringing(int width, int height)
    {
        shape = new(width, height, 1);
        alongX = new(width);
        alongY = new(height);
        split = new float[shape.SliceVoxels];
        for (int i = 0; i < split.Length; i++)
        {
            double cx = 1 + double.CosPi(2.0 * (i % width) / width);
            double cy = 1 + double.CosPi(2.0 * (i / width) / height);
            split[i] = (float)((cx + cy > 0 ? cy / (cx + cy) : 0.5) / split.Length);
        }
    }

    /// <summary>Creates the correction for slices perpendicular to the given axis.</summary>
    public static Unringing Across(Shape shape, int axis) =>
        new(axis == 0 ? shape.Height : shape.Width, axis == 2 ? shape.Height : shape.Depth);

    /// <summary>
    /// Corrects a slice in place. Samples that are 0 or not finite were not measured, and are left unchanged.
    /// </summary>
    public void Apply(Span<float> plane)
    {
        using var borrowed = new BorrowedSlice(shape.Width, shape.Height, 3);
        Span<float> partX = borrowed.Slice[0];
        Span<float> partY = borrowed.Slice[1];
        Span<float> imaginary = borrowed.Slice[2];
        for (int i = 0; i < partX.Length; i++)
            partX[i] = partY[i] = float.IsFinite(plane[i]) ? plane[i] : 0;
        if (!partX.ContainsAnyExcept(0f))
            return;

        Fft.Forward(partX, imaginary, shape);
        TensorPrimitives.Multiply(partX, split, partX);
        TensorPrimitives.Multiply(imaginary, split, imaginary);
        Fft.Forward(imaginary, partX, shape);
        Planes.AddScaled(partX, -1, partY);

        Simd.Run(new Rows(alongX, partX, shape.Width));
        Simd.Run(new Columns(alongY, partY, shape.Width));
        for (int i = 0; i < partX.Length; i++)
        {
            if (plane[i] != 0 && float.IsFinite(plane[i]))
                plane[i] = partX[i] + partY[i];
        }
    }

    /// <summary>Corrects a volume whose acquired slices are perpendicular to its x or y axis.</summary>
    public void Apply(IVolume volume, int axis)
    {
        using var borrowed = new BorrowedSlice(shape.Width, shape.Height, 1);
        (int across, int along) = axis == 0 ? (1, volume.Shape.Width) : (volume.Shape.Width, 1);
        for (int slice = 0; slice < volume.Shape[axis]; slice++)
        {
            for (int z = 0; z < shape.Height; z++)
                Copy(volume[z][0][(slice * across)..], along, borrowed.Slice.Row(0, z), 1);
            Apply(borrowed.Slice[0]);
            for (int z = 0; z < shape.Height; z++)
                Copy(borrowed.Slice.Row(0, z), 1, volume[z][0][(slice * across)..], along);
        }
    }

    private void Copy(ReadOnlySpan<float> source, int sourceStep, Span<float> target, int targetStep)
    {
        for (int i = 0; i < shape.Width; i++)
            target[i * targetStep] = source[i * sourceStep];
    }

    private readonly ref struct Rows(LineUnringing unringing, Span<float> plane, int width) : ILaneKernel
    {
        private readonly Span<float> plane = plane;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var memory = new LaneScratch<T>(width + unringing.Scratch);
            Span<float> lanes = MemoryMarshal.Cast<T, float>(memory.All);
            int[] places = new int[width];
            int[] rows = new int[T.Count];
            for (int x = 0; x < width; x++)
                places[x] = x * T.Count;
            for (int first = 0, height = plane.Length / width; first < height; first += T.Count)
            {
                // Spare lanes repeat the last row.
                for (int lane = 0; lane < rows.Length; lane++)
                    rows[lane] = Math.Min(first + lane, height - 1) * width;
                Transposition.Copy(plane, rows, lanes, places);
                unringing.Apply(memory.All[..width], memory.All[width..]);
                Transposition.Copy(lanes, places, plane, rows);
            }
        }
    }

    private readonly ref struct Columns(LineUnringing unringing, Span<float> plane, int width) : ILaneKernel
    {
        private readonly Span<float> plane = plane;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            int height = plane.Length / width;
            using var memory = new LaneScratch<T>(height + unringing.Scratch);
            Span<float> lanes = MemoryMarshal.Cast<T, float>(memory.All);
            memory.All[..height].Clear();
            for (int first = 0; first < width; first += T.Count)
            {
                int count = Math.Min(T.Count, width - first);
                for (int y = 0; y < height; y++)
                    plane.Slice(y * width + first, count).CopyTo(lanes[(y * T.Count)..]);
                unringing.Apply(memory.All[..height], memory.All[height..]);
                for (int y = 0; y < height; y++)
                    lanes.Slice(y * T.Count, count).CopyTo(plane[(y * width + first)..]);
            }
        }
    }
}
