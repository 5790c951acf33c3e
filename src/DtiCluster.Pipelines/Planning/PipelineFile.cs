using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Storage;
using YamlDotNet.RepresentationModel;

namespace DtiCluster.Pipelines.Planning;

/// <summary>Pipelines in YAML: the presets that the program embeds, and users' own files.</summary>
internal static class PipelineFile
{
    public const string DefaultPreset = "standard";

    private const int MaxBytes = 1 << 20;
    private const string PresetPrefix = "pipelines/";
    private const string Shape =
        "Write \"steps:\", then one line per step, such as \"- save\" or \"- smooth: {fwhm: 6}\".";

    public static IEnumerable<string> Presets =>
        typeof(PipelineFile)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(PresetPrefix, StringComparison.Ordinal))
            .Select(name => name[PresetPrefix.Length..])
            .Order(StringComparer.Ordinal);

    /// <summary>Loads the named preset or, if there is none, the file. Paths in a file are relative to it.</summary>
    public static Pipeline Load(IStorage storage, string nameOrFile)
    {
        using Stream? preset = typeof(PipelineFile).Assembly.GetManifestResourceStream(PresetPrefix + nameOrFile);
        if (preset is not null)
            return Parse(new StreamReader(preset).ReadToEnd(), StoragePath.Full(nameOrFile));

        string path = StoragePath.Full(nameOrFile);
        return storage.Describe(path).Kind == EntryKind.File
            ? Parse(TextFile.Read(storage, path, MaxBytes), path)
            : throw new InputException(
                $"pipeline '{nameOrFile}'",
                "it is neither a preset nor a file",
                $"{StepCatalogue.Suggest(Spelling.Nearest(nameOrFile, Presets))}The presets are {string.Join(", ", Presets)}."
            );
    }

    public static Pipeline Parse(string text, string path)
    {
        YamlNode root = YamlText.Parse(text, path, Shape);
        if (root is YamlMappingNode keys)
        {
            foreach (
                YamlNode key in keys.Children.Keys.Where(key =>
                    key is not YamlScalarNode { Value: "steps" or "description" }
                )
            )
            {
                throw new InputException(
                    $"{path}, line {key.Start.Line}",
                    $"{Prose.Quote($"{key}")} is neither 'steps' nor 'description'",
                    Shape
                );
            }
            root = keys.Children.TryGetValue("steps", out YamlNode? list) ? list : root;
        }

        return root is YamlSequenceNode steps
            ? new([.. steps.Select(step => ReadStep(step, path))])
            : throw new InputException(path, "it has no list of steps", Shape);
    }

    private static StepCall ReadStep(YamlNode node, string path)
    {
        string folder = StoragePath.Parent(path)!;
        string place = $"{path}, line {node.Start.Line}";
        string Text(YamlNode value) =>
            value switch
            {
                YamlScalarNode scalar => scalar.Value ?? "",

                // YAML reads {column} as a mapping with one key and no value.
                YamlMappingNode
                {
                    Children: [{ Key: YamlScalarNode column, Value: YamlScalarNode { Value: null or "" } }]
                } => $"{{{column.Value}}}",
                YamlSequenceNode list when list.All(item => item is YamlScalarNode) => string.Join(
                    ',',
                    list.Select(Text)
                ),
                _ => throw new InputException(
                    "a parameter",
                    "its value is neither a word, a number nor a list of them",
                    Shape
                ),
            };

        try
        {
            return node switch
            {
                YamlScalarNode line => StepCall.Parse(Text(line), folder),
                YamlMappingNode { Children: [{ Value: YamlScalarNode { Value: null or "null" or "~" } } entry] } => new(
                    Text(entry.Key),
                    [],
                    folder
                ),
                YamlMappingNode { Children: [{ Value: YamlScalarNode rest } entry] } => StepCall.Parse(
                    $"{Text(entry.Key)} {rest.Value}",
                    folder
                ),
                YamlMappingNode { Children: [{ Value: YamlMappingNode given } entry] } => new(
                    Text(entry.Key),
                    given.Select(pair => KeyValuePair.Create(Text(pair.Key), Text(pair.Value))),
                    folder
                ),
                _ => throw new InputException(
                    "a step",
                    "it is not a name with its parameters indented below it",
                    Shape
                ),
            };
        }
        catch (InputException fault)
        {
            throw new InputException($"{place}: {fault.Message}");
        }
    }
}
