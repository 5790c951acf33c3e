using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace DtiCluster.Pipelines.Planning;

/// <summary>Parses one YAML document as editors save it, with limits on the size and depth of its tree.</summary>
internal static partial class YamlText
{
    public const int MaxLevels = 16;

    /// <summary>The limit on the number of values. An alias counts as all the values that it expands to.</summary>
    public const int MaxValues = 10_000;

    /// <param name="fix">A sentence that says how the file should look.</param>
    /// <param name="secret">Whether to leave out the parser's own message, which may quote a password.</param>
    public static YamlNode Parse(string text, string path, string fix, bool secret = false)
    {
        text = WithPlainIndentation(text, path);
        var yaml = new YamlStream();
        try
        {
            CheckSize(new Parser(new StringReader(text)), path, fix);
            yaml.Load(new StringReader(text));
        }
        catch (YamlException fault)
        {
            throw new InputException(
                $"{path}, line {fault.Start.Line}",
                secret ? "it is not valid YAML" : $"it is not valid YAML: {fault.Message.TrimEnd('.')}",
                fix
            );
        }
        catch (Exception fault)
            when (fault is InvalidOperationException or ArgumentException or IndexOutOfRangeException)
        {
            throw new InputException(path, "it is not valid YAML; a bracket or a quotation mark may be missing", fix);
        }

        YamlNode[] roots =
        [
            .. yaml.Documents.Select(part => part.RootNode).Where(root => root is not YamlScalarNode { Value: "" }),
        ];
        return roots switch
        {
            [var only] => only,
            [] => throw new InputException(path, "the document holds no settings", fix),
            _ => throw new InputException(path, "it is not one YAML document", fix),
        };
    }

    /// <summary>
    /// Normalises the indentation. YAML allows only spaces, but editors insert tabs and web pages insert no-break
    /// spaces.
    /// </summary>
    private static string WithPlainIndentation(string text, string path)
    {
        text = text.Replace('\u00A0', ' ');
        MatchCollection indents = Indentation().Matches(text);
        if (
            indents.FirstOrDefault(indent => indent.Value.Contains('\t')) is { } tabbed
            && indents.Any(indent => indent.Value[0] == ' ')
        )
        {
            int line = 1 + text.AsSpan(0, tabbed.Index).Count('\n');
            throw new InputException(
                $"{path}, line {line}",
                "it is indented with a tab, and others with spaces",
                "Use spaces."
            );
        }

        return Indentation().Replace(text, tabs => tabs.Value.Replace("\t", "    "));
    }

    [GeneratedRegex(@"^(?>[ \t]+)(?=[^#\n])", RegexOptions.Multiline)]
    private static partial Regex Indentation();

    /// <summary>Checks the limits on the parser's events, before the library builds its tree recursively.</summary>
    private static void CheckSize(Parser parser, string path, string fix)
    {
        Stack<(AnchorName Anchor, int First)> open = [];
        Dictionary<AnchorName, int> sizes = [];
        int values = 0;
        while (parser.MoveNext())
        {
            // An alias within its own anchor expands without end, and so counts as too large.
            values += parser.Current switch
            {
                AnchorAlias alias => sizes.GetValueOrDefault(alias.Value, 1),
                NodeEvent => 1,
                _ => 0,
            };
            if (parser.Current is NodeEvent start and (SequenceStart or MappingStart))
            {
                open.Push((start.Anchor, values - 1));
                sizes[start.Anchor] = MaxValues;
            }
            else if (
                parser.Current is SequenceEnd or MappingEnd
                && open.TryPop(out (AnchorName Anchor, int First) closed)
            )
                sizes[closed.Anchor] = values - closed.First;

            if (open.Count > MaxLevels || values > MaxValues)
            {
                throw new InputException(
                    $"{path}, line {parser.Current!.Start.Line}",
                    $"it exceeds the limit of {MaxLevels} levels or {MaxValues:N0} values",
                    fix
                );
            }
        }
    }
}
