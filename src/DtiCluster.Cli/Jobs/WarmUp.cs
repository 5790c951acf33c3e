using DtiCluster.Contracts;
using DtiCluster.Formats.Compression;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Jobs;

/// <summary>
/// While the actors start and the first scan is inflated, the other cores are idle. One of them plans that scan and
/// fits a few voxels, and throws the results away, so that the job finds this code compiled.
/// </summary>
internal static class WarmUp
{
    public static void Start(JobRequest request)
    {
        if (Environment.ProcessorCount > 1)
            new Thread(() => Rehearse(request)) { IsBackground = true, Name = "warm-up" }.Start();
    }

    private static void Rehearse(JobRequest request)
    {
        try
        {
            JobPlan job = new(AnyStorage.Instance, request);
            if (
                JobPlan.PlanScan(AnyStorage.Instance, request, job.Cohort.Scans[0]).Setting.Reader.Input.Gradients
                    is { } table
                && FitDesign.For([.. table.Measurements.Select(m => (m.B, m.Direction))]) is { } design
            )
            {
                Compute(design);
            }
        }
        catch (Exception)
        {
            // The job meets the same fault, and reports it.
        }
    }

    private static void Compute(FitDesign design)
    {
        var grid = new Grid(new(4 * Simd.MostLanes, 3, 3), Affine.Identity);
        Volume fitted = new(grid.Shape, TensorFit.Channels);
        Slice signal = new(grid.Shape.Width, grid.Shape.Height, design.Measurements);
        signal.All.Fill(1);
        new TensorFit(design, reweightings: 1).Fit(signal, signal.Voxels, fitted[0]);

        Slice tensors = fitted[0].Part(0, 6);
        Slice mask = fitted[0].Part(TensorFit.Valid, 1);
        _ = new Alignment(new Continuity(grid).Sample(fitted, z: 1, stride: 1)).ZScore(
            Matrix3.Identity,
            Matrix3.Identity
        );
        _ = TensorCensus.Of(tensors, mask);
        new TensorMaps(Measure.Fa, Measure.V1).Compute(tensors, mask, fitted[1]);
        _ = DeflatedBlock.OfFloats(fitted[0].All);
    }
}
