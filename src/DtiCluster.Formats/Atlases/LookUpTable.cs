using System.Globalization;
using System.Xml;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Atlases;

/// <summary>
/// The names of an atlas's labels: from BIDS's table of index and name, FSL's XML, or the text of FreeSurfer, MRIcron
/// or ITK-SNAP.
/// </summary>
internal sealed record LookUpTable(string Path, IReadOnlyDictionary<int, string> Names)
{
    private const int MaxBytes = 16 << 20;
    private const int MaxXmlDepth = 16;

    // A name is repeated in regions.tsv for every scan.
    private const int MaxNameLength = 256;

    private const string Fix =
        "Give a table with the columns index and name, FSL's XML, or lines of a number and a name.";

    private static readonly string[] Endings = [".tsv", ".csv", ".xml", ".nii.txt", ".txt"];

    /// <summary>Finds the table that has the image's name with another extension, if there is one.</summary>
    public static string? Beside(IStorage storage, string image)
    {
        string unpacked = image.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? image[..^".gz".Length] : image;
        string stem = System.IO.Path.ChangeExtension(unpacked, null);
        return Endings.Select(ending => stem + ending).FirstOrDefault(path => InputFile.Exists(storage, path));
    }

    public static LookUpTable Read(IStorage storage, string path)
    {
        string text = TextFile.Read(storage, path, MaxBytes);
        (int Number, string Text)[] lines =
        [
            .. text.Split('\n')
                .Select((line, i) => (Number: i + 1, Text: line.Trim()))
                .Where(line => line.Text is not ("" or ['#', ..])),
        ];
        IEnumerable<Entry> entries = lines switch
        {
            [(_, ['<', ..]), ..] => FromXml(text, path),
            _ when lines.Any(line => IsHeader(line.Text)) => FromSpreadsheet(text, path),
            _ => FromLines(lines),
        };

        Dictionary<int, string> names = [];
        foreach ((int line, string label, string name) in entries)
        {
            if (!TryParse(label, out int number))
                throw new InputException(
                    path,
                    $"line {line} has {Prose.Quote(label)} in place of a label's number",
                    Fix
                );
            if (name.Length > MaxNameLength)
                throw new InputException(
                    path,
                    $"the name in line {line} has {name.Length:N0} characters",
                    $"Shorten it to {MaxNameLength} or fewer."
                );
            if (name.Length > 0 && !names.TryAdd(number, name) && names[number] != name)
            {
                throw new InputException(
                    path,
                    $"line {line} calls label {number} {Prose.Quote(name)}, but an earlier line calls it {Prose.Quote(names[number])}",
                    "Give each label one name."
                );
            }
        }

        return names.Count > 0 ? new(path, names) : throw new InputException(path, "it names no label", Fix);
    }

    private static bool TryParse(string label, out int number) =>
        int.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out number);

    private static bool IsHeader(string line) =>
        line.Split(['\t', ',', ';', '|', '"'], StringSplitOptions.TrimEntries)
            .Contains("index", StringComparer.OrdinalIgnoreCase);

    private static IEnumerable<Entry> FromSpreadsheet(string text, string path)
    {
        var table = Spreadsheet.Parse(text, path, "index", "name");
        int index = table.Find("index");
        int name = table.Find("name");
        return table.Rows.Select(row => new Entry(row.Line, row[index] ?? "", row[name] ?? ""));
    }

    /// <summary>
    /// Reads FSL's XML. An atlas of the type Probabilistic or Statistic numbers its volumes from 0, and its summary
    /// image holds that number plus 1.
    /// </summary>
    private static IEnumerable<Entry> FromXml(string text, string path)
    {
        List<Entry> entries = [];
        bool indexesVolumes = false;
        try
        {
            using var reader = XmlReader.Create(
                new StringReader(text.TrimStart()),
                new() { DtdProcessing = DtdProcessing.Ignore }
            );
            while (!reader.EOF)
            {
                int line = ((IXmlLineInfo)reader).LineNumber;
                if (reader.Depth > MaxXmlDepth)
                    throw new InputException(path, $"its XML is nested over {MaxXmlDepth} deep in line {line}", Fix);
                if (reader is { NodeType: XmlNodeType.Element, Name: "label" })
                    entries.Add(new(line, reader["index"] ?? "", reader.ReadElementContentAsString().Trim()));
                else if (reader is { NodeType: XmlNodeType.Element, Name: "type" })
                    indexesVolumes |= IndexesVolumes(reader.ReadElementContentAsString());
                else
                    reader.Read();
            }
        }
        catch (XmlException fault)
        {
            throw new InputException(path, $"its XML is not that of an FSL atlas in line {fault.LineNumber}", Fix);
        }

        return entries.Select(entry =>
            indexesVolumes && TryParse(entry.Label, out int volume) ? entry with { Label = $"{volume + 1L}" } : entry
        );
    }

    /// <summary>Matches "probab" only, because FSL's own atlases also spell the type "Probabalistic".</summary>
    private static bool IndexesVolumes(string type) =>
        type.Contains("probab", StringComparison.OrdinalIgnoreCase)
        || type.Contains("statistic", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Reads lines of a label's number and its name. Colours or codes follow in every line or in none, so a number that
    /// ends only some lines is part of the name. ITK-SNAP has the name last, in quotes.
    /// </summary>
    private static IEnumerable<Entry> FromLines((int Number, string Text)[] lines)
    {
        string[][] words =
        [
            .. lines.Select(line => line.Text.Split([' ', '\t', ',', ';', '|'], StringSplitOptions.RemoveEmptyEntries)),
        ];
        int codes = words
            .Where(line => line.Length > 2 || line is [not "0", _])
            .Select(line => line.Skip(2).Reverse().TakeWhile(word => TryParse(word, out _)).Count())
            .DefaultIfEmpty()
            .Min();
        string NameOf(string text, string[] line) =>
            text.Split('"') is [_, var quoted, ""]
                ? quoted
                : string.Join(' ', line.Skip(1).Take(Math.Max(line.Length - 1 - codes, 1)));
        return lines.Zip(words, (line, own) =>
            new Entry(line.Number, own.FirstOrDefault(line.Text), NameOf(line.Text, own))
        );
    }

    private sealed record Entry(int Line, string Label, string Name);
}
