using System.Text.RegularExpressions;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A step with validated values for its parameters.</summary>
internal sealed partial class StepCall
{
    private readonly Dictionary<string, string> texts = [];
    private readonly Dictionary<string, object> values = [];

    /// <summary>Whether one scan's cells have been filled in, so that any braces that remain are plain text.</summary>
    private readonly bool isBound;

    /// <param name="folder">The folder against which relative paths are resolved.</param>
    public StepCall(string name, IEnumerable<KeyValuePair<string, string>> given, string folder)
        : this(StepCatalogue.Find(name), given, folder, isBound: false) { }

    private StepCall(Step step, IEnumerable<KeyValuePair<string, string>> given, string folder, bool isBound)
    {
        Step = step;
        this.isBound = isBound;
        foreach ((string key, string text) in given)
            Set(Find(key), text, folder);
        foreach (Parameter parameter in Step.AllParameters.Where(parameter => !Has(parameter)))
        {
            if (parameter.Required)
                throw Refusal($"{parameter.Name}= is missing", $"Write it like this: {Step.Example}");
            if (parameter.Default is not null)
            {
                values[parameter.Name] = parameter.Parse(parameter.Default);
                texts.TryAdd(parameter.Name, parameter.Default);
            }
        }
    }

    public Step Step { get; }

    /// <summary>The values that are current at the call's place in its pipeline. The dataflow sets them.</summary>
    public AvailableValues Available { get; set; } = AvailableValues.None;

    public string? Desc => Optional(Step.Desc);

    /// <summary>The files that the parameters name, which may contain {subject}, {session} or {source}.</summary>
    public IEnumerable<string> Files => FilesOf(Step.AllParameters);

    /// <summary>The files that are the same for every scan.</summary>
    public IEnumerable<string> SharedFiles => Files.Where(file => !file.Contains('{', StringComparison.Ordinal));

    /// <summary>Parses a call such as "smooth fwhm=6". A value with spaces goes in quotes, and a quote within it is doubled.</summary>
    public static StepCall Parse(string text, string folder)
    {
        Match match = Syntax().Match(text);
        if (!match.Success)
        {
            throw new InputException(
                $"step '{text}'",
                "it is not a name followed by parameter=value pairs",
                "Write it like \"maps names=fa,md desc=raw\", with quotes around a value that has spaces."
            );
        }

        static string Unquote(string value) =>
            value[0] is '"' or '\''
                ? value[1..^1].Replace($"{value[0]}{value[0]}", $"{value[0]}", StringComparison.Ordinal)
                : value;
        var pairs = match
            .Groups["key"]
            .Captures.Zip(match.Groups["value"].Captures, (k, v) => KeyValuePair.Create(k.Value, Unquote(v.Value)));
        return new(match.Groups["name"].Value, pairs, folder);
    }

    /// <summary>The parameters that take their values from columns. Until the call is bound to a scan, they have their defaults.</summary>
    public IEnumerable<Parameter> PerScanParameters =>
        Step.AllParameters.Where(parameter => ColumnsOf(parameter).Any());

    /// <summary>The columns that a parameter refers to.</summary>
    public IEnumerable<string> ColumnsOf(Parameter parameter) =>
        !isBound && texts.TryGetValue(parameter.Name, out string? text) ? Placeholders.ColumnsIn(text) : [];

    /// <summary>The call with one scan's cells filled in. A parameter with an empty cell takes its default.</summary>
    public StepCall For(Scan scan) =>
        new(
            Step,
            from parameter in Step.AllParameters
            where
                texts.ContainsKey(parameter.Name)
                && ColumnsOf(parameter).All(column => scan.Cells.GetValueOrDefault(Placeholders.Key(column)) != "")
            let text = texts[parameter.Name]
            select KeyValuePair.Create(
                parameter.Name,
                !ColumnsOf(parameter).Any() ? text
                    : parameter.Kind == ParameterKind.File ? scan.Expand(text)
                    : scan.Fill(text)
            ),
            folder: StoragePath.Parent(scan.Image)!,
            isBound: true
        );

    public IEnumerable<string> FilesOf(IEnumerable<Parameter> parameters) =>
        parameters.Where(p => Has(p) && IsPath(p, texts[p.Name])).Select(p => texts[p.Name]);

    public bool Has(Parameter parameter) => values.ContainsKey(parameter.Name);

    public bool HasDefault(Parameter parameter) =>
        texts[parameter.Name] == parameter.Default
        || Equals(values[parameter.Name], parameter.Parse(parameter.Default!));

    public T Get<T>(Parameter<T> parameter)
        where T : notnull => (T)values[parameter.Name];

    /// <summary>Gets a parameter whose default depends on the scan.</summary>
    public T Get<T>(Parameter<T> parameter, T otherwise)
        where T : notnull => Has(parameter) ? Get(parameter) : otherwise;

    public string? Optional(Parameter<string> parameter) => Has(parameter) ? Get(parameter) : null;

    /// <summary>A file that a parameter names, without its folder.</summary>
    public string FileName(Parameter<string> parameter) => Path.GetFileName(Get(parameter));

    /// <inheritdoc cref="MapSource.Find"/>
    public MapSource Map(string name) => MapSource.Find(this, name);

    /// <summary>Finds a map that must have one value per voxel.</summary>
    public MapSource ScalarMap(string name) =>
        Map(name) is { IsScalar: true } map
            ? map
            : throw Refusal($"{name} has three values per voxel, and a scalar map is needed", "Name a map such as fa.");

    public InputException Refusal(string cause, string fix) => new($"step '{Step.Name}'", cause, fix);

    /// <summary>The call with every default written out. Parsing it gives the same call.</summary>
    public override string ToString() => ToString(Step.AllParameters, path => path);

    /// <summary>The call with only the given parameters, and with files by their names alone.</summary>
    public string Brief(IEnumerable<Parameter> parameters) => ToString(parameters, path => Path.GetFileName(path));

    private string ToString(IEnumerable<Parameter> parameters, Func<string, string> shorten)
    {
        string TextOf(Parameter parameter)
        {
            string text = IsPath(parameter, texts[parameter.Name])
                ? shorten(texts[parameter.Name])
                : texts[parameter.Name];
            return text.Any(c => char.IsWhiteSpace(c) || c is '"' or '\'')
                ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : text;
        }

        return string.Join(
            ' ',
            [Step.Name, .. parameters.Where(p => texts.ContainsKey(p.Name)).Select(p => $"{p.Name}={TextOf(p)}")]
        );
    }

    private static bool IsPath(Parameter parameter, string text) =>
        parameter.Kind == ParameterKind.File && !parameter.Choices.Contains(text);

    [GeneratedRegex(
        """\A\s*(?<name>[^\s=]+)(?:\s+(?<key>[^\s=]+)=(?<value>"(?>[^"]|"")*"|'(?>[^']|'')*'|[^\s"']\S*))*\s*\z"""
    )]
    private static partial Regex Syntax();

    private Parameter Find(string name)
    {
        string[] names = [.. Step.AllParameters.Select(parameter => parameter.Name)];
        return Step.AllParameters.FirstOrDefault(parameter => parameter.Name == name)
            ?? throw Refusal(
                $"it has no parameter '{name}'",
                $"{StepCatalogue.Suggest(Spelling.Nearest(name, names))}It takes {string.Join(", ", names)}."
            );
    }

    private void Set(Parameter parameter, string text, string folder)
    {
        if (texts.ContainsKey(parameter.Name))
            throw Refusal($"{parameter.Name}= is given twice", "Keep one of them.");
        try
        {
            if (text.Length == 0 || text.Contains('\0', StringComparison.Ordinal))
                throw new FormatException();
            bool isRelativeToTable = !isBound && Placeholders.StartsWithColumn(text);
            texts[parameter.Name] =
                IsPath(parameter, text) && !isRelativeToTable ? StoragePath.Full(text, folder) : text;

            // Labels name files and connect steps, so they cannot differ by scan.
            if (parameter.Kind is ParameterKind.File or ParameterKind.Label || !ColumnsOf(parameter).Any())
                values[parameter.Name] = parameter.Parse(texts[parameter.Name]);
        }
        catch (FormatException)
        {
            throw Refusal(
                $"{parameter.Name}={text} is not valid",
                $"{StepCatalogue.Suggest(parameter.Nearest(text))}It takes {parameter.Accepts}."
            );
        }
    }
}
