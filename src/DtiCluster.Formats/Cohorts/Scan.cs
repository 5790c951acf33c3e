using DtiCluster.Formats.Text;

namespace DtiCluster.Formats.Cohorts;

/// <summary>
/// One image of a cohort and the files that go with it, by their full paths. None has been opened yet.
/// </summary>
internal sealed record Scan
{
    /// <summary>The prefix of the names of its results.</summary>
    public required string Source { get; init; }

    /// <summary>
    /// The folder of its results relative to the output folder, such as "sub-01/ses-a/dwi". It is empty for a single
    /// image.
    /// </summary>
    public string Folder { get; init; } = "";

    /// <summary>The subject's label, without "sub-".</summary>
    public string? Subject { get; init; }

    public string? Session { get; init; }

    public required string Image { get; init; }

    public string? Bval { get; init; }

    public string? Bvec { get; init; }

    public string? Grad { get; init; }

    /// <summary>
    /// Whether the user named a gradient file, which then takes precedence over a table in the image's header.
    /// </summary>
    public bool GradientsNamed { get; init; }

    public string? Mask { get; init; }

    /// <summary>The runs whose volumes follow this image's, if any were joined to it.</summary>
    public IReadOnlyList<Scan>? LaterRuns { get; init; }

    /// <summary>The complete error message, if the scan is already known to fail.</summary>
    public string? Problem { get; init; }

    /// <summary>
    /// The scan's values from participants.tsv or the manifest's other columns, omitting missing values.
    /// </summary>
    public IReadOnlyDictionary<string, string> Attributes { get; init; } = new Dictionary<string, string>();

    /// <summary>The value in the named column, in any letter case, or null.</summary>
    public string? Attribute(string name) =>
        Attributes
            .FirstOrDefault(pair => pair.Key.Equals(UnicodeText.Composed(name), StringComparison.OrdinalIgnoreCase))
            .Value;

    /// <summary>
    /// The scan's cells in the columns that the pipeline refers to, by lower-case name. A missing value is empty, and a
    /// column that no table has is absent.
    /// </summary>
    public IReadOnlyDictionary<string, string> Cells { get; init; } = new Dictionary<string, string>();

    /// <summary>The table that a path in a cell is relative to.</summary>
    public string? Table { get; init; }

    /// <summary>A text with {subject}, {session}, {source} and the scan's cells filled in. Other braces stay as they are.</summary>
    public string Fill(string text) => Placeholders.Fill(text, name => name switch
            {
                Placeholders.Subject => Subject ?? "",
                Placeholders.Session => Session ?? "",
                Placeholders.Source => Source,
                _ => Cells?.GetValueOrDefault(Placeholders.Key(name)),
            });

    /// <summary>The full path of this scan's file, from a path that may hold placeholders.</summary>
    public string Expand(string path) =>
        Placeholders.StartsWithColumn(path) && Table is not null
            ? FileReference.Resolve(Table, Fill(path).Trim('"'))
            : Fill(path);

    public static string FolderOf(string subject, string? session, bool anatomical) =>
        $"sub-{subject}/{(session is null ? "" : $"ses-{session}/")}{(anatomical ? "anat" : "dwi")}";
}
