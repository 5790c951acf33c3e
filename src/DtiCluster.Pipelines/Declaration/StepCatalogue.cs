using System.Reflection;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>The catalogue of all steps.</summary>
internal static class StepCatalogue
{
    public static IReadOnlyList<Step> All { get; private set; } = Sorted(In(typeof(Step).Assembly));

    /// <summary>Adds the steps of a program that is built on this one, which must call this method first.</summary>
    public static void Include(Assembly assembly) => All = Sorted([.. All, .. In(assembly)]);

    /// <summary>The step that is inserted when a pipeline lacks a value of the given kind, if there is one.</summary>
    public static Step? ImpliedFor(ValueKind kind) =>
        All.FirstOrDefault(step => step.IsImplied && step.Gives[0] == kind);

    /// <summary>Every map that a step can give.</summary>
    public static IEnumerable<MapKind> Maps => All.SelectMany(step => step.Gives).OfType<MapKind>();

    public static Step Find(string name) =>
        All.FirstOrDefault(step => step.Name == name)
        ?? throw new InputException(
            $"step '{name}'",
            "there is no such step",
            $"{Suggest(Spelling.Nearest(name, All.Select(step => step.Name)))}`dticluster steps` lists them all."
        );

    /// <summary>A "Did you mean" sentence to start a fix with, or an empty string if there is no suggestion.</summary>
    public static string Suggest(string? nearest) => nearest is null ? "" : $"Did you mean '{nearest}'? ";

    private static IEnumerable<Step> In(Assembly assembly) =>
        assembly
            .GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Step)) && !type.IsAbstract)
            .Select(type => (Step)Activator.CreateInstance(type)!);

    private static Step[] Sorted(IEnumerable<Step> steps) =>
        [.. steps.OrderBy(step => step.Name, StringComparer.Ordinal)];
}
