using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Cohorts;

/// <summary>One scan's rows of a table for the whole cohort.</summary>
internal static class TableCache
{
    public static string NameOf(StepCall call) => $"{call.Step.Name}{(call.Desc is { } desc ? $"-{desc}" : "")}.cache";

    public static void Write(ItemRun run, StepCall call, string[][] rows)
    {
        if (run.Tiles.IsLead)
            CacheFile.Create(run, NameOf(call), rows, CacheJson.Default.Rows).Dispose();
    }

    public static string[][] Read(IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        return CacheFile.ReadHeader(stream, path, CacheJson.Default.Rows);
    }
}
