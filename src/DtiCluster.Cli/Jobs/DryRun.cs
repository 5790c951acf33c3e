using DtiCluster.Cli.Terminal;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Running;
using DtiCluster.Storage;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Jobs;

/// <summary>Prints what a job would do, and every problem that headers and tables show. It writes no file.</summary>
internal static class DryRun
{
    /// <summary>
    /// Checks that the folder, or its nearest existing ancestor, is writable, by creating and deleting a file.
    /// </summary>
    public static void CheckWritable(string output)
    {
        string probe = $".dticluster-{Guid.NewGuid():N}";
        if (StoragePath.IsAddress(output))
        {
            AnyStorage.Instance.Create(StoragePath.Combine(output, probe)).Dispose();
            AnyStorage.Instance.Delete(StoragePath.Combine(output, probe));
            return;
        }

        string folder = output;
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
            folder = parent;
        try
        {
            if (File.Exists(folder))
                throw new IOException($"{folder} is a file");
            File.Create(Path.Combine(folder, probe), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw OutputFolder.Unwritable(
                output,
                File.Exists(folder) || NoRoom.Caused(fault)
                    ? fault
                    : new IOException($"no file can be made in {folder}")
            );
        }
    }

    /// <param name="memory">The budget that each scan must fit, if it is known.</param>
    /// <returns>The exit status that these problems would give the job.</returns>
    public static int Print(JobRequest request, long? memory)
    {
        var plan = new JobPlan(AnyStorage.Instance, request);
        Say("Pipeline:");
        foreach (string step in plan.Pipeline.Texts)
            Say($"  {step}");
        foreach ((string step, var preview) in plan.Previews)
        {
            Say($"Model of {step}:");
            foreach (
                string line in preview.Description.Concat(preview.Warnings.Select(warning => $"warning: {warning}"))
            )
                Say($"  {line}");
        }

        foreach (string warning in plan.Warnings.Concat(plan.FileWarnings(AnyStorage.Instance, request)))
            Say($"warning: {warning}");

        if (!plan.RunsCohortSteps && plan.Pipeline.Schedule.CohortParts.Any())
            Say("The cohort's steps, and those that need them, are left for a later run.");
        var forecast = Forecast.Of(AnyStorage.Instance, request, plan);
        Say("Scans:");
        int failing = plan.Cohort.Scans.Count(scan => !Check(request, plan.Pipeline, scan, memory, forecast));
        foreach ((Scan scan, string reason) in plan.Cohort.Excluded)
            Say($"  {scan.Source} is excluded: {reason}");
        if (forecast?.CohortSteps.ToArray() is [_, ..] cohortSteps)
        {
            Say("Cohort steps:");
            foreach ((string step, string verdict) in cohortSteps)
                Say($"  {step}: {verdict}");
        }

        foreach (string warning in forecast?.Warnings ?? [])
            Say($"warning: {warning}");
        Say(
            $"{plan.Cohort.Scans.Count - failing} ready, {failing} would fail. Results would go to {request.Output}; nothing was written."
        );
        return failing == 0 ? ExitStatus.AllDone : ExitStatus.SomeFailed;
    }

    private static bool Check(JobRequest request, Pipeline pipeline, Scan scan, long? memory, Forecast? forecast)
    {
        try
        {
            var plan = new ScanItem(AnyStorage.Instance, request, pipeline, scan, Position.First);
            long need = plan.Demand.BytesPerMember(1);
            if (need > memory)
                throw new InputException(
                    scan.Image,
                    $"it needs {Capacity.FormatSize(need)} of memory",
                    "Give at least that with --memory."
                );

            string[] warnings = [.. plan.Warnings, .. plan.Setting.Reader.Inspect()];
            (int width, int height, int depth) = plan.Setting.Reader.Grid.Shape;
            string kind = plan.Setting.Reader.Kind switch
            {
                ScanKind.Diffusion => "diffusion-weighted",
                ScanKind.Tensors => "tensors",
                _ => pipeline.InputMap is null ? "anatomical" : "map",
            };
            Say(
                $"  {scan.Source}: {kind}, {width}×{height}×{depth}, mask {Path.GetFileName(scan.Mask) ?? "to be found"}, "
                    + $"{Capacity.FormatSize(need)} of memory"
            );
            if (scan.LaterRuns is { } later)
                Say($"    joins {string.Join(", ", later.Prepend(scan).Select(run => Path.GetFileName(run.Image)))}");
            if (forecast is not null)
                Say($"    {forecast.VerdictOn(scan)}");
            foreach (string warning in warnings)
                Say($"    warning: {warning}");
            return true;
        }
        catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException)
        {
            Say($"  {scan.Source} would fail: {fault.Message}");
            return false;
        }
    }

    private static void Say(string line) => Console.WriteLine(Words.Printable(line));
}
