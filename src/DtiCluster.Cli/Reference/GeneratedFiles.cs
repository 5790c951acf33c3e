namespace DtiCluster.Cli.Reference;

/// <summary>
/// The repository files that are generated from the steps' declarations. A test fails when they are stale.
/// </summary>
internal static class GeneratedFiles
{
    public static IEnumerable<(string Path, string Text)> All =>
        [("docs/steps.md", StepsPage.Markdown()), ("config/pipeline.schema.json", PipelineSchema.Json())];

    public static void Write(string checkout)
    {
        foreach ((string path, string text) in All)
            File.WriteAllText(Path.Combine(checkout, path), text);
    }
}
