using System.Text;
using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;

namespace DtiCluster.Cli.Reference;

/// <summary>The JSON schema of pipeline files, with which editors complete and check them.</summary>
internal static class PipelineSchema
{
    private const string Column = "column";

    public static string Json()
    {
        string names = string.Join('|', StepCatalogue.All.Select(step => step.Name));
        JsonObject asLine = new() { ["type"] = "string", ["pattern"] = $"^({names})( |$)" };
        JsonObject asMapping = Mapping("object", StepCatalogue.All.Select(step => (step.Name, Of(step))));
        asMapping["minProperties"] = 1;
        asMapping["maxProperties"] = 1;
        var steps = new JsonObject
        {
            ["type"] = "array",
            ["minItems"] = 1,
            ["maxItems"] = Pipeline.MaxSteps,
            ["items"] = new JsonObject { ["anyOf"] = new JsonArray(asLine, asMapping) },
        };
        JsonObject file = Mapping(
            "object",
            [("description", new JsonObject { ["type"] = "string" }), ("steps", steps)]
        );
        file["required"] = JsonOutput.Strings(["steps"]);
        file.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        file.Insert(1, "title", "DtiCluster pipeline");

        file["definitions"] = new JsonObject
        {
            [Column] = new JsonObject
            {
                ["description"] = "Each scan's cell in a column.",
                ["type"] = "string",
                ["pattern"] = @"\{.+\}",
            },
        };
        using var text = new MemoryStream();
        JsonOutput.Write(text, file);
        return Encoding.UTF8.GetString(text.ToArray());
    }

    private static JsonObject Of(Step step)
    {
        JsonObject schema = Mapping(
            JsonOutput.Strings(["object", "null"]),
            step.AllParameters.Select(parameter => (parameter.Name, Of(parameter)))
        );
        schema.Insert(0, "description", step.Summary);
        if (step.AllParameters.Where(parameter => parameter.Required).ToArray() is [_, ..] required)
            schema["required"] = JsonOutput.Strings(required.Select(parameter => parameter.Name));
        return schema;
    }

    private static JsonObject Of(Parameter parameter)
    {
        IEnumerable<string> declaredMaps = StepCatalogue
            .Maps.Where(map => parameter.AcceptsAnyMap && map.IsImage)
            .Select(map => map.Info.Name);

        // YAML reads a choice such as 13 as a number.
        JsonArray Choices() =>
            [
                .. parameter
                    .Choices.Union(declaredMaps)
                    .Select(word => int.TryParse(word, out int number) ? (JsonNode)number : word),
            ];
        JsonObject Word() =>
            parameter.AcceptsAnyMap
                ? new()
                {
                    ["anyOf"] = new JsonArray(
                        new JsonObject { ["enum"] = Choices() },
                        new JsonObject { ["type"] = "string" }
                    ),
                }
                : new() { ["enum"] = Choices() };
        JsonObject schema = parameter.Kind switch
        {
            ParameterKind.Number => new() { ["type"] = "number" },
            ParameterKind.Whole => new() { ["type"] = "integer" },
            ParameterKind.Flag => new() { ["type"] = "boolean" },
            ParameterKind.Choice => Word(),
            ParameterKind.List => new() { ["type"] = JsonOutput.Strings(["string", "array"]), ["items"] = Word() },
            _ => [],
        };
        if (parameter.Range is var (min, max))
        {
            schema["minimum"] = min;
            schema["maximum"] = max;
        }
        if (
            parameter.Kind is ParameterKind.Number or ParameterKind.Whole or ParameterKind.Flag or ParameterKind.Choice
            && !parameter.AcceptsAnyMap
        )
            schema = new()
            {
                ["anyOf"] = new JsonArray(schema, new JsonObject { ["$ref"] = $"#/definitions/{Column}" }),
            };
        schema.Insert(
            0,
            "description",
            parameter.Default is null ? parameter.Help : $"{parameter.Help} Default: {parameter.Default}."
        );
        return schema;
    }

    private static JsonObject Mapping(JsonNode type, IEnumerable<(string Key, JsonObject Value)> entries) =>
        new()
        {
            ["type"] = type,
            ["additionalProperties"] = false,
            ["properties"] = new JsonObject(
                entries.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)entry.Value))
            ),
        };
}
