using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace DtiCluster.Pipelines.Planning;

/// <summary>One YAML document as editors save it, within limits that keep its tree small and shallow.</summary>
internal static partial class YamlText
{
    public const int MostLevels = 16;

    /// <summary>An alias counts as all that it stands for.</summary>
    public const int MostValues = 10_000;

    /// <param name="cure">How the file should look.</param>
    /// <param name="secret">Whether to leave out the parser's own message, which may quote a password.</param>
    public static YamlNode Parse(string text, string path, string cure, bool secret = false)
    {
        text = WithPlainIndentation(text, path);
        var yaml = new YamlStream();
        try
        {
            CheckSize(new Parser(new StringReader(text)), path, cure);
            yaml.Load(new StringReader(text));
        }
        catch (YamlException fault)
        {
            throw new InputException(
                $"{path}, line {fault.Start.Line}",
                secret ? "it is not valid YAML" : $"it is not valid YAML: {fault.Message.TrimEnd('.')}",
                cure
            );
        }
        catch (Exception fault)
            when (fault is InvalidOperationException or ArgumentException or IndexOutOfRangeException)
        {
            throw new InputException(path, "it is not valid YAML; a bracket or a quotation mark may be missing", cure);
        }

        YamlNode[] roots =
        [
            .. yaml.Documents.Select(part => part.RootNode).Where(root => root is not YamlScalarNode { Value: "" }),
        ];
        return roots switch
        {
            [var only] => only,
            [] => throw new InputException(path, "the document holds no settings", cure),
            _ => throw new InputException(path, "it is not one YAML document", cure),
        };
    }

    /// <summary>YAML allows only spaces. Editors put in tabs, and web pages no-break spaces.</summary>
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

    /// <summary>The library builds its tree by recursion, so the events are counted first.</summary>
    private static void CheckSize(Parser parser, string path, string cure)
    {
        Stack<(AnchorName Anchor, int First)> open = [];
        Dictionary<AnchorName, int> sizes = [];
        int values = 0;
        while (parser.MoveNext())
        {
            // An alias within its own anchor has no end, and so counts as too large.
            values += parser.Current switch
            {
                AnchorAlias alias => sizes.GetValueOrDefault(alias.Value, 1),
                NodeEvent => 1,
                _ => 0,
            };
            if (parser.Current is NodeEvent start and (SequenceStart or MappingStart))
            {
                open.Push((start.Anchor, values - 1));
                sizes[start.Anchor] = MostValues;
            }
            else if (
                parser.Current is SequenceEnd or MappingEnd
                && open.TryPop(out (AnchorName Anchor, int First) closed)
            )
                sizes[closed.Anchor] = values - closed.First;

            if (open.Count > MostLevels || values > MostValues)
            {
                throw new InputException(
                    $"{path}, line {parser.Current!.Start.Line}",
                    $"it is past the limit of {MostLevels} levels or {MostValues:N0} values",
                    cure
                );
            }
        }
    }
}
