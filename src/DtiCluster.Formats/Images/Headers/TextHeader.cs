using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>The "key: value" lines with which NRRD and MRtrix files begin.</summary>
internal sealed class TextHeader
{
    private readonly ILookup<string, string> fields;

    /// <param name="lastLine">The line that ends the header, unless the file ends first.</param>
    /// <param name="normalise">Converts each key to its canonical spelling.</param>
    public TextHeader(string path, Stream stream, string lastLine, Func<string, string> normalise)
    {
        Path = path;
        var pairs = new List<(string Key, string Value)>();
        while (ReadLine(stream) is { } line && line != lastLine)
        {
            // NRRD's free-form pairs are written "key:=value", and keep the "=" in their key here.
            if (line.Split(':', 2) is [[not '#', ..] key, var value])
                pairs.Add(
                    value.StartsWith('=') ? (key + "=", value[1..].Trim()) : (normalise(key.Trim()), value.Trim())
                );
        }
        fields = pairs.ToLookup(pair => pair.Key, pair => pair.Value);
    }

    public string Path { get; }

    /// <summary>The length of the header in bytes, including its last line.</summary>
    public int Length { get; private set; }

    public string? this[string key] => fields[key].LastOrDefault();

    public IEnumerable<string> All(string key) => fields[key];

    public string Required(string key) => this[key] ?? throw Fault($"the header has no '{key}' field");

    public double[] Numbers(string key, int? count = null) => Numbers(key, Required(key), count);

    public double[] Numbers(string key, string value, int? count = null)
    {
        double?[] numbers =
        [
            .. value
                .Split([' ', '\t', ',', '(', ')'], StringSplitOptions.RemoveEmptyEntries)
                .Select(word => NumberTable.Number(word)),
        ];
        return numbers.Length > 0 && numbers.Length == (count ?? numbers.Length) && !numbers.Contains(null)
            ? [.. numbers.Select(number => number!.Value)]
            : throw Invalid(key, value);
    }

    public long[] Integers(string key, int? count = null) =>
        [
            .. Numbers(key, count)
                .Select(number =>
                    double.IsInteger(number) && Math.Abs(number) < 1e15 ? (long)number : throw Invalid(key)
                ),
        ];

    public InputException Invalid(string key, string? value = null) =>
        Fault($"the header's '{key.TrimEnd('=')}' field cannot be {Prose.Quote(value ?? this[key] ?? "")}");

    public InputException Fault(string cause) => new(Path, cause, HeaderChecks.ConvertAgain);

    private string? ReadLine(Stream stream)
    {
        var line = new List<byte>();
        for (int next; (next = stream.ReadByte()) != '\n'; line.Add((byte)next))
        {
            if (next < 0)
                return line.Count > 0 ? TextFile.Decode([.. line]).Trim() : null;
            if (Length + line.Count > Limits.HeaderBytes)
                break;
        }
        Length += line.Count + 1;
        return Length <= Limits.HeaderBytes
            ? TextFile.Decode([.. line]).Trim()
            : throw Fault($"the header does not end within the limit of {Limits.HeaderBytes:N0} bytes");
    }
}
