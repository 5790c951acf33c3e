using System.Numerics.Tensors;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Reading;

/// <summary>
/// The volumes of several runs as one series. Scanners set their gain separately for each run, and a fit would
/// mistake the difference for diffusion, so each run is scaled to the intensity of the runs before it.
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

        var matching = new RunGains(tiles, findings, input, this);
        for (int run = 1; run < runs.Count; run++)
            gains[run] = (float)matching.GainOf(runs[run]);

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
}
