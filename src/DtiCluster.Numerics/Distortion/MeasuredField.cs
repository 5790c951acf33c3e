using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using Level = DtiCluster.Numerics.Motion.Level;

namespace DtiCluster.Numerics.Distortion;

/// <summary>A gradient-echo field map, smoothed and extended beyond the tissue in which it was measured.</summary>
internal sealed class MeasuredField
{
    /// <summary>The working memory, in volumes of the field map and again in volumes of the scan.</summary>
    public const int Channels = 20;

    // The weight of smoothness against the measurement.
    private const double Alpha = 0.2;

    private const int MaxIterations = 200;
    private const double Tolerance = 1e-3;

    // Without a magnitude image, tissue is where the phase is at least this coherent between neighbours.
    private const float MinCoherence = 0.75f;

    private const int AlignmentSteps = 12;

    private readonly Grid grid;
    private readonly Volume? magnitude;
    private readonly SplineImage hertz;

    private MeasuredField(Grid grid, Volume values, double hertzPerUnit, BitVolume mask, Volume? magnitude)
    {
        this.grid = grid;
        this.magnitude = magnitude;
        Voxels = mask.Count;

        // The voxels are the unknowns, so they take the place of the faces of a grid with one slice less.
        var lines = new LineGrid(grid with { Shape = grid.Shape with { Depth = grid.Shape.Depth - 1 } }, axis: 2);
        var system = new LineSystem(lines, Alpha);
        float[] measured = lines.NewArray();
        for (int z = 0; z < grid.Shape.Depth; z++)
        {
            for (int line = 0; line < lines.Lines; line++)
            {
                if (!mask[line % grid.Shape.Width, line / grid.Shape.Width, z])
                    continue;
                system.Diagonal[lines.Start(z) + line]++;
                measured[lines.Start(z) + line] = (float)hertzPerUnit * values[z][0][line];
            }
        }

        hertz = new(lines.ToVolume(system.Solve(measured, MaxIterations, Tolerance), grid), grid);
    }

    /// <summary>The number of voxels in which the field was measured.</summary>
    public long Voxels { get; }

    /// <summary>The field from a wrapped phase difference in radians, which is unwrapped in place.</summary>
    /// <param name="seconds">The difference between the echo times.</param>
    public static MeasuredField FromPhase(Grid grid, Volume phase, double seconds, Volume? magnitude)
    {
        BitVolume mask = magnitude is null ? Coherent(phase) : Tissue(magnitude, grid);
        new PhaseUnwrapping(phase, mask).Apply();
        return new(grid, phase, 1 / (Math.Tau * seconds), mask, magnitude);
    }

    /// <summary>The field from a frequency map. Voxels that are 0 were not measured.</summary>
    public static MeasuredField FromFrequency(Grid grid, Volume values, double hertzPerUnit, Volume? magnitude)
    {
        BitVolume nonZero = BitVolume.Above(values, 0) | ~BitVolume.Above(values, -float.Epsilon);
        return new(
            grid,
            values,
            hertzPerUnit,
            magnitude is null ? nonZero : nonZero.Filled() & Tissue(magnitude, grid),
            magnitude
        );
    }

    /// <summary>
    /// Brings the field onto a scan's grid. The magnitude image is registered to the b = 0 image, which is corrected anew
    /// at each level. Without a magnitude image, the headers alone align them.
    /// </summary>
    /// <param name="voxelsPerHertz">The readout time, with the sign of the phase-encoding direction.</param>
    public FieldEstimate AlignTo(IVolume b0, Grid scan, int axis, double voxelsPerHertz)
    {
        var lines = new LineGrid(scan, axis);
        Volume Shifts(Affine motion)
        {
            float[] faces = lines.Sample(hertz, lines.Faces, motion, voxelsPerHertz);
            LineWarp.Unfold(lines, faces, LineWarp.MinJacobian - 1, float.PositiveInfinity);
            return lines.AverageFaces(faces, 1);
        }

        if (magnitude is null)
            return new(Shifts(Affine.Identity), Affine.Identity, null);

        Level[] levels = Level.For(scan, 1);
        (Affine Motion, double Similarity) best = (Affine.Identity, 0);
        foreach (Level level in levels.Append(levels[^1]))
            best = Register(magnitude, new FieldWarp(Shifts(best.Motion), axis).Correct(b0), scan, level, best.Motion);
        double before = Register(magnitude, b0, scan, levels[^1], best.Motion).Similarity;
        return new(Shifts(best.Motion), best.Motion, (before, best.Similarity));
    }

    /// <summary>The bright part of the head. The phase of bone and air is noise, and that of the scalp is shifted by fat.</summary>
    private static BitVolume Tissue(Volume magnitude, Grid grid) =>
        (
            BrainMask.Find(magnitude, grid) & BitVolume.Above(magnitude, Foreground.Threshold(magnitude))
        ).LargestComponent();

    private static BitVolume Coherent(Volume phase)
    {
        (int width, int height, int depth) = phase.Shape;
        var all = new PhaseUnwrapping(phase, BitVolume.Above(phase, 0) | ~BitVolume.Above(phase, -float.Epsilon));
        var coherent = new BitVolume(phase.Shape);
        for (int z = 0; z < depth; z++)
        {
            for (int voxel = 0; voxel < width * height; voxel++)
                coherent[voxel % width, voxel / width, z] =
                    all.Coherence(voxel % width, voxel / width, z) > MinCoherence;
        }

        return coherent.LargestComponent();
    }

    /// <summary>An image on a level's grid, with a typical signal of 1, in the form that <see cref="ShellPair{T}"/> takes.</summary>
    private static Volume OnLevel(IVolume image, Grid own, Level level)
    {
        var spline = new SplineImage(image, Level.Of(own, level.Grid.SmallestEdge));
        var result = new Volume(level.Grid.Shape, ShellMean.Channels);
        Affine toOwn = own.ToWorld.Inverse * level.Grid.ToWorld;
        double gain = 1 / spline.Brightness;
        for (int z = 0; z < result.Shape.Depth; z++)
        {
            spline.Sample(level.Grid, Affine.Identity, gain, z, result[z].Part(ShellMean.Mean, 1));
            Span<float> coverage = result[z][ShellMean.Coverage];
            for (int voxel = 0; voxel < coverage.Length; voxel++)
                coverage[voxel] = SplineImage.Covers(
                    own.Shape,
                    toOwn * new Vec3(voxel % result.Shape.Width, voxel / result.Shape.Width, z)
                )
                    ? 1
                    : 0;
        }

        return result;
    }

    /// <returns>The motion from the scan to the field map, and the mean squared local correlation in the head.</returns>
    private (Affine Motion, double Similarity) Register(Volume image, IVolume b0, Grid scan, Level level, Affine start)
    {
        Volume moving = OnLevel(image, grid, level);
        BitVolume head = HeadRegion.Of(moving, level).Surroundings;
        using var pair = new ShellPair<IVolume>(
            SerialTiles.Instance,
            level,
            Protocol.CentreOf(scan),
            OnLevel(b0, scan, level),
            moving,
            head
        );
        (Affine motion, double similarity) = pair.Best([start], AlignmentSteps);
        return (motion, similarity / Math.Max(head.Count, 1));
    }
}
