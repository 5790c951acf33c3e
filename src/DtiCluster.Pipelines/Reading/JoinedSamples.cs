using System.Numerics.Tensors;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Reading;

/// <summary>
/// The volumes of several runs as one series. Scanners set their gain anew for each run, and a fit would take the step
/// for diffusion, so each run is scaled to the intensity of those before it.
/// </summary>
internal sealed class JoinedSamples : ISamples
{
    private readonly IReadOnlyList<Run> runs;
    private readonly List<Samples> parts = [];
    private readonly float[] gains;

    public JoinedSamples(Tiles tiles, Findings findings, ScanInput input)
    {
        runs = input.Runs;
        gains = [.. runs.Select(_ => 1f)];
        tiles.Keep(this);
        foreach (Image image in input.Images)
            parts.Add(ImageTiles.Open(tiles, image));

        int[][] shells =
        [
            .. input
                .Gradients!.Shells(Shell.UsualB0Threshold)
                .Select(shell => shell.Members.Select(index => input.Gradients.Measurements[index].Volume).ToArray()),
        ];
        foreach ((int index, Run run) in runs.Index().Skip(1))
        {
            double Level(IEnumerable<int> volumes) => LevelOf(tiles, input.Image.Grid.Shape, [.. volumes]);
            double gain = shells
                .Select(shell => Level(shell.Where(volume => volume < run.First)) / Level(shell.Where(run.Contains)))
                .FirstOrDefault(double.IsFinite, double.NaN);
            if (double.IsFinite(gain))
                gains[index] = (float)gain;
            else
                findings.Warn(
                    $"{run.Name} shares no b-value with the runs before it, not even 0, so its intensity could not be "
                        + "matched to theirs. If the scanner's gain changed, the diffusivities are wrong."
                );
        }

        findings.Measure("runs", runs.Count);
        findings.Measure("run_gains", string.Join(' ', gains.Select(gain => Findings.Cell(Math.Round(gain, 4)))));
    }

    public void Read(int volume, int z, Span<float> plane)
    {
        int run = RunOf(volume);
        parts[run].Read(volume - runs[run].First, z, plane);
        TensorPrimitives.Multiply(plane, gains[run], plane);
    }

    public void Gather(int volume, int z, ReadOnlySpan<int> voxels, Span<float> values)
    {
        int run = RunOf(volume);
        parts[run].Gather(volume - runs[run].First, z, voxels, values);
        TensorPrimitives.Multiply(values[..voxels.Length], gains[run], values[..voxels.Length]);
    }

    public void Dispose() => parts.ForEach(part => part.Dispose());

    private int RunOf(int volume)
    {
        int run = 0;
        while (!runs[run].Contains(volume))
            run++;
        return run;
    }

    /// <summary>
    /// The median of those volumes' totals, which a moving head hardly changes. NaN if none has signal.
    /// </summary>
    private double LevelOf(Tiles tiles, Shape shape, int[] volumes) =>
        tiles
            .Sum(shape.Depth, z => [.. volumes.Select(volume => Total(shape, volume, z))])
            .Where(total => total > 0)
            .Median();

    private double Total(Shape shape, int volume, int z)
    {
        using var plane = new BorrowedSlice(shape.Width, shape.Height, 1);
        Read(volume, z, plane.Slice[0]);
        double total = 0;
        foreach (float sample in plane.Slice[0])
            total += float.IsFinite(sample) ? sample : 0;
        return total;
    }
}
