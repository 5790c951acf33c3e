using System.Text;

namespace DtiCluster.Cli.Experiments;

/// <summary>The experiments' results as a Markdown page, with its pictures beside it.</summary>
/// <param name="write">Writes a file atomically.</param>
internal sealed class Notebook(string folder, Action<string, Action<Stream>> write)
{
    private readonly List<string> lines =
    [
        "# Experiments",
        "",
        "The jobs behind these numbers are in `runs`, and their phantoms in `inputs`.",
    ];

    public string Path { get; } = System.IO.Path.Combine(folder, "experiments.md");

    public void Paper(string title) => lines.AddRange("", $"## {title}");

    /// <summary>Starts a table, with a heading and a sentence that says what was measured.</summary>
    public void Table(string heading, string method, params string[] columns)
    {
        lines.AddRange("", $"### {heading}", "", method, "");
        lines.AddRange($"| {string.Join(" | ", columns)} |", $"|{string.Concat(columns.Select(_ => "---|"))}");
    }

    /// <summary>Adds a row of text or numbers. Numbers are shown with three significant digits.</summary>
    public void Row(params object[] cells) => lines.Add($"| {string.Join(" | ", cells.Select(Cell))} |");

    public void Picture(string name, string description, Action<Stream> png)
    {
        write(System.IO.Path.Combine(folder, $"{name}.png"), png);
        lines.AddRange("", $"![{description}]({name}.png)");
    }

    public void Save() => write(Path, stream => stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n")));

    private static string Cell(object cell) =>
        cell switch
        {
            double number when !double.IsFinite(number) => "n/a",
            double number when Math.Abs(number) < 1e-5 => "0",
            double number => Math.Abs(number) < 0.001 ? $"{number:0.00000}"
            : Math.Abs(number) < 100 ? $"{number:G3}"
            : $"{number:0}",

            // A scan's name is the user's text, and must not become markup.
            _ => string.Concat(
                $"{cell}".Select(c =>
                    char.IsControl(c) ? " "
                    : @"\`*[]<>|&".Contains(c, StringComparison.Ordinal) ? $@"\{c}"
                    : $"{c}"
                )
            ),
        };
}
