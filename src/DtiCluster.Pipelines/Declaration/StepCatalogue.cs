using DtiCluster.Formats.Text;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>Every step that the product has.</summary>
internal static class StepCatalogue
{
    public static IReadOnlyList<Step> All { get; } =
    [
        .. typeof(Step)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Step)) && !type.IsAbstract)
            .Select(type => (Step)Activator.CreateInstance(type)!)
            .OrderBy(step => step.Name, StringComparer.Ordinal),
    ];

    public static Step Find(string name) =>
        All.FirstOrDefault(step => step.Name == name)
        ?? throw new InputException(
            $"step '{name}'",
            "there is no such step",
            $"{Suggest(Spelling.Nearest(name, All.Select(step => step.Name)))}`dticluster steps` lists them all."
        );

    /// <summary>The start of a cure, if there is a likely word.</summary>
    public static string Suggest(string? nearest) => nearest is null ? "" : $"Did you mean '{nearest}'? ";
}
