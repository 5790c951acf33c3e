using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Phantoms;

/// <summary>
/// Simulates a scan of a phantom with its <see cref="Artefacts"/>, in their physical order: head motion, eddy currents,
/// susceptibility distortion, truncation of k-space, signal dropout, and noise.
/// </summary>
internal sealed class CorruptedScan
{
    // To simulate ringing, slices are oversampled by this factor along both of their axes.
    private const int Finer = 2;

    private readonly DiffusionPhantom phantom;
    private readonly Movement movement;
    private readonly (int Volume, int Slice)[] dropouts;
    private readonly Grid drawn;
    private readonly Volume truth;
    private readonly Volume signal;
    private readonly Slice storage;
    private readonly Everywhere everywhere;
    private readonly float[][] alongX;
    private readonly float[][] alongY;

    /// <summary>Prepares the simulation from a phantom and its ground truth.</summary>
    public CorruptedScan(DiffusionPhantom phantom, Volume truth)
    {
        this.phantom = phantom;
        movement = phantom.Artefacts.MovementOf(phantom);
        dropouts = phantom.Artefacts.DropoutsOf(phantom);
        (int width, int height, int depth) = phantom.Grid.Shape;
        var toCoarse = new Affine(Matrix3.Diagonal(1.0 / Finer, 1.0 / Finer, 1), default);
        bool ringing = phantom.Artefacts.Ringing;
        drawn = ringing
            ? new(new(Finer * width, Finer * height, depth), phantom.Grid.ToWorld * toCoarse)
            : phantom.Grid;
        this.truth = ringing ? (phantom with { Grid = drawn }).Truth() : truth;
        signal = new(drawn.Shape, 1);
        storage = new(Spline.Floats(drawn.Shape), 1, 1);
        everywhere = new(drawn.Shape);
        alongX = ringing ? Truncation(width) : [];
        alongY = ringing ? Truncation(height) : [];
    }

    /// <summary>
    /// Returns a thread-safe function that fills a volume's slices, and is valid until the next call.
    /// </summary>
    public Action<int, Slice> Volume(int volume) => Simulate(volume, polarity: 1, noiseStream: volume);

    /// <summary>The same for the first volume, acquired with reversed phase encoding.</summary>
    public Action<int, Slice> Reversed() => Simulate(0, polarity: -1, noiseStream: phantom.Volumes);

    /// <summary>
    /// The weights of the oversampled values for each voxel of a line, when k-space is truncated to the line's own
    /// frequencies f: the sum of cos(2π f d) over f, at a distance d in fields of view, over the number of values.
    /// </summary>
    private static float[][] Truncation(int length)
    {
        int fine = Finer * length;
        float[] kernel =
        [
            .. Enumerable
                .Range(0, fine)
                .Select(d =>
                    (float)Enumerable.Range(-length / 2, length).Sum(f => Math.Cos(Math.Tau * f * d / fine)) / fine
                ),
        ];
        return
        [
            .. Enumerable
                .Range(0, length)
                .Select(voxel => Enumerable.Range(0, fine).Select(i => kernel[Math.Abs(i - Finer * voxel)]).ToArray()),
        ];
    }

    private Action<int, Slice> Simulate(int volume, int polarity, int noiseStream)
    {
        double b = phantom.Weighting(volume).B;
        Vec3 direction = movement.DirectionOf(volume);
        Parallel.For(0, drawn.Shape.Depth, z => phantom.Attenuate(truth[z], b, direction, signal[z]));
        Spline spline = SplineFilter.Interpolating(drawn.Shape).Apply(signal, storage);
        Affine toRest = movement.ToVoxels(volume, drawn, drawn).Inverse;
        return (z, slice) =>
        {
            double gain = toRest.Linear.Determinant * (dropouts.Contains((volume, z)) ? Artefacts.Kept : 1);
            using var moved = new BorrowedSlice(drawn.Shape.Width, drawn.Shape.Height, 1);
            spline.Resample(toRest, gain, z, everywhere[z], moved.Slice);
            if (phantom.Artefacts.Distortion != 0)
                Distort(moved.Slice, z, drawn.ToWorld * toRest, polarity);
            if (phantom.Artefacts.Ringing)
                Truncate(moved.Slice, slice);
            else
                moved.Slice.All.CopyTo(slice.All);
            foreach (ref float sample in slice[0])
                sample = Math.Abs(sample);
            phantom.AddNoise(noiseStream, z, slice);
        };
    }

    /// <summary>Spreads the signal of each voxel evenly between the shifted positions of its two faces along y.</summary>
    private void Distort(Slice slice, int z, Affine toHead, int polarity)
    {
        double voxelsPerHertz = polarity * Artefacts.ReadoutTime * slice.Height / phantom.Grid.Shape.Height;
        float[] line = new float[slice.Height];
        for (int x = 0; x < slice.Width; x++)
        {
            double[] faces =
            [
                .. Enumerable
                    .Range(0, line.Length + 1)
                    .Select(y => y + voxelsPerHertz * phantom.Artefacts.FieldAt(toHead * new Vec3(x, y - 0.5, z))),
            ];
            Array.Clear(line);
            for (int y = 0; y < line.Length; y++)
            {
                (double low, double high) = (Math.Min(faces[y], faces[y + 1]), Math.Max(faces[y], faces[y + 1]));
                for (int to = Math.Max((int)low, 0); to < Math.Min(high, line.Length) && high > low; to++)
                    line[to] +=
                        slice.Row(0, y)[x] * (float)((Math.Min(high, to + 1) - Math.Max(low, to)) / (high - low));
            }

            for (int y = 0; y < line.Length; y++)
                slice.Row(0, y)[x] = line[y];
        }
    }

    private void Truncate(Slice fine, Slice result)
    {
        float[] line = new float[fine.Width];
        for (int y = 0; y < result.Height; y++)
        {
            Array.Clear(line);
            for (int row = 0; row < fine.Height; row++)
                Planes.AddScaled(fine.Row(0, row), alongY[y][row], line);
            for (int x = 0; x < result.Width; x++)
                result.Row(0, y)[x] = (float)Planes.Dot(line, alongX[x]);
        }
    }
}
