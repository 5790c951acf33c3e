using System.Text;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>Writes the works that the methods cite in BibTeX format, which reference managers also read.</summary>
internal static class Bibliography
{
    public const string FileName = "references.bib";

    public static void Write(Stream stream, IEnumerable<Citation> works) =>
        stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', works.Select(Entry))));

    private static string Entry(Citation work)
    {
        string kind = work.Journal is null ? "misc" : "article";
        (string Name, string? Value)[] fields =
        [
            ("author", string.Join(" and ", work.Names)),
            // The inner braces preserve the capitals of names and acronyms.
            ("title", $"{{{work.Title}}}"),
            ("journal", work.Journal?.Replace("&", "\\&", StringComparison.Ordinal)),
            ("year", work.Year is null ? null : $"{work.Year}"),
            ("volume", work.Volume),
            ("pages", work.Pages?.Replace("–", "--", StringComparison.Ordinal)),
            ("doi", work.Doi),
        ];
        IEnumerable<string> lines =
            from field in fields
            where field.Value is not null
            select $"  {field.Name} = {{{field.Value}}},\n";
        return $"@{kind}{{{string.Concat(work.Families[0].Where(char.IsAsciiLetter))}{work.Year},\n{string.Concat(lines)}}}\n";
    }
}
