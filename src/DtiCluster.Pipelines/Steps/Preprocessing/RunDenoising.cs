using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

/// <summary>
/// Denoises a scan run by run. MP-PCA assumes one noise level, and would keep a noisier run's noise as signal. If a run
/// is too short to be denoised alone, all runs are first denoised together, and that result is kept for the short run.
/// </summary>
internal sealed class RunDenoising
{
    // A run has kept most of its noise if the variance removed from it is below this fraction of another run's.
    private const double MinRemovedVariance = 0.25;

    private readonly Tiles tiles;
    private readonly DiffusionVolumes volumes;
    private readonly int[] used;
    private readonly Run[] shortRuns;
    private readonly DenoisingPass[] passes;
    private readonly Field noiseMap;

    /// <param name="used">The volumes to denoise. The others are copied.</param>
    public RunDenoising(Tiles tiles, DiffusionVolumes volumes, int[] used)
    {
        this.tiles = tiles;
        this.volumes = volumes;
        this.used = used;
        shortRuns = [.. volumes.Runs.Where(run => In(run).Length is > 0 and < DenoisingPass.MinVolumes)];
        IEnumerable<int[]> sets = volumes.Runs.Select(In).Where(members => members.Length >= DenoisingPass.MinVolumes);
        passes =
        [
            .. (shortRuns is [] ? sets : sets.Prepend(used)).Select(members =>
                DenoisingPass.Of(tiles, volumes, members)
            ),
        ];
        Samples = tiles.Keep(new VolumeStore(tiles, volumes.Shape, volumes.Count));
        noiseMap = tiles.Map(volumes.Shape, 1, (_, _) => { });
    }

    public VolumeStore Samples { get; }

    public Residuals Residuals { get; private set; }

    /// <summary>The largest window that was used.</summary>
    public int Window { get; private set; }

    /// <summary>The short weighted runs that kept most of their noise, because it differs from the other runs'.</summary>
    public IReadOnlyList<Run> NoisyRuns { get; private set; } = [];

    public int[] Redundant =>
        [.. passes.SelectMany(pass => pass.Redundant).Select(volume => volume.Index).Distinct().Order()];

    /// <param name="layoutOf">Gives the layout for a number of volumes.</param>
    /// <returns>The standard deviation of the noise, as the root mean square over the runs that were denoised alone.</returns>
    public Field Denoise(Func<int, PatchLayout> layoutOf, Action<double> progress)
    {
        PatchLayout[] layouts = Array.ConvertAll(passes, pass => layoutOf(pass.Independent.Length));
        SliceRange[] reaches = Array.ConvertAll(layouts, layout =>
            LayerSweep.Reach(layout.Lattice, tiles.Own(volumes.Shape.Depth))
        );
        PlaneAccess read = volumes.WithHalos(
            tiles,
            new(reaches.Min(reach => reach.Start), reaches.Max(reach => reach.End))
        );
        Window = layouts.Max(layout => layout.Lattice.Window);
        int firstMapped = shortRuns is [] || passes.Length == 1 ? 0 : 1;
        foreach ((int index, DenoisingPass pass) in passes.Index())
        {
            (Field noise, Residuals residuals) = new LayerSweep(tiles, layouts[index], pass.Independent, Samples).Run(
                read,
                done => progress((index + done) / passes.Length)
            );
            tiles.ForEach(volumes.Shape.Depth, z => pass.DenoiseRedundant(volumes, Samples, z));
            if (index == 0 && shortRuns.Length > 0)
                NoisyRuns = FindNoisyRuns();
            if (index >= firstMapped)
            {
                Residuals += residuals;
                tiles.ForEach(volumes.Shape.Depth, z => AddToMap(noise[z][0], index - firstMapped, noiseMap[z][0]));
            }

            tiles.Free(noise);
        }

        tiles.ForEach(volumes.Shape.Depth, CopyUnused);
        return noiseMap;
    }

    /// <summary>Updates the root mean square of a given number of earlier maps.</summary>
    private static void AddToMap(ReadOnlySpan<float> noise, int earlier, Span<float> map)
    {
        for (int i = 0; i < map.Length; i++)
            map[i] = (float)
                Math.Sqrt((earlier * (double)map[i] * map[i] + (double)noise[i] * noise[i]) / (earlier + 1));
    }

    private int[] In(Run run) => Array.FindAll(used, run.Contains);

    private void CopyUnused(int z)
    {
        using var plane = new BorrowedSlice(volumes.Shape.Width, volumes.Shape.Height, 1);
        foreach (int volume in Enumerable.Range(0, volumes.Count).Except(used))
        {
            volumes.Samples.Read(volume, z, plane.Slice[0]);
            Samples.Write(volume, z, plane.Slice[0]);
        }
    }

    private Run[] FindNoisyRuns()
    {
        // A b = 0 volume is largely a component of its own, so little is removed from it in any case.
        HashSet<int> weighted =
        [
            .. volumes.Gradients.Measurements.Where(m => m.B > Shell.DefaultB0Threshold).Select(m => m.Volume),
        ];
        double[] removed = tiles.Sum(volumes.Shape.Depth, z =>
            [
                .. volumes.Runs.Select(run =>
                    In(run)
                        .Where(weighted.Contains)
                        .Select(volume => RemovedSquares(volume, z))
                        .DefaultIfEmpty()
                        .Average()
                ),
            ]
        );
        return
        [
            .. volumes.Runs.Where(
                (run, index) =>
                    shortRuns.Contains(run)
                    && In(run).Any(weighted.Contains)
                    && removed[index] < MinRemovedVariance * removed.Max()
            ),
        ];
    }

    private double RemovedSquares(int volume, int z)
    {
        using var planes = new BorrowedSlice(volumes.Shape.Width, volumes.Shape.Height, 2);
        volumes.Samples.Read(volume, z, planes.Slice[0]);
        Samples.Read(volume, z, planes.Slice[1]);
        Planes.AddScaled(planes.Slice[1], -1, planes.Slice[0]);
        FiniteSamples.Keep(planes.Slice);
        return Planes.Dot(planes.Slice[0], planes.Slice[0]);
    }
}
