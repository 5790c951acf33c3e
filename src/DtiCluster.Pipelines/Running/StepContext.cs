using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Running;

/// <summary>
/// All that a running step has to do with. Every crew member has one, and they all take the same turns.
/// </summary>
internal sealed class StepContext(ScanRun run, StepCall call)
{
    public StepCall Call => call;

    public ScanSetting Setting => run.Setting;

    public Tiles Tiles => run.Tiles;

    public Findings Findings => run.Findings;

    public StepOutput Output => new(run, call);

    public Overview? Overview => run.Overview;

    /// <summary>The current field.</summary>
    public TensorField Tensors => run.Current ?? throw new InvalidOperationException("No step has made tensors yet.");

    /// <summary>
    /// Fields that outlive their step, by a name that a later step knows. They count in <see cref="Footprint.Kept"/>.
    /// </summary>
    public IDictionary<string, Field> Kept => run.Kept;

    /// <summary>The streamlines of the last track step, whole on every member.</summary>
    public Tractogram? Tractogram
    {
        get => run.Tractogram;
        set => run.Tractogram = value;
    }

    /// <summary>Makes these the current tensors.</summary>
    public void Replace(TensorField tensors) =>
        run.Current = tensors with { History = [.. tensors.History, call.ToString()] };

    /// <summary>The current field in the log domain, as a new field of six-vectors.</summary>
    public Field Logs() => Logs(Tensors);

    public Field Logs(TensorField tensors)
    {
        int[] raised = new int[tensors.Shape.Depth];
        Field logs = Tiles.Map(tensors.Shape, 6, (z, slice) =>
            raised[z] = LogDomain.ToLog(tensors.Values[z], tensors.Mask[z], tensors.Unit, slice)
        );
        Findings.Measure("floored_voxels", Tiles.Reduce<long>(raised.Length, z => raised[z], (a, b) => a + b));
        return logs;
    }

    /// <summary>
    /// Turns six-vectors on the current grid back into tensors, in place, and makes them the current field.
    /// </summary>
    public void ReplaceFromLogs(Field logs)
    {
        TensorField tensors = Tensors;
        Tiles.ForEach(logs.Shape.Depth, z => LogDomain.FromLog(logs[z], tensors.Mask[z], tensors.Unit, logs[z]));
        Replace(tensors with { Values = logs });
    }

    /// <summary>For a long step: how much of it is done, from 0 to 1.</summary>
    public void Progress(double fraction) => run.Report(fraction);

    /// <summary>This scan's rows of the table that the step makes for the whole cohort.</summary>
    public void LeaveRows(string[][] rows) => TableCache.Write(run, call, rows);

    public string ScratchFile(string name) => run.ScratchFile(name);
}
