namespace DtiCluster.Formats.Text;

/// <summary>Suggests corrections for misspelt words.</summary>
internal static class Spelling
{
    /// <summary>The closest choice, in any letter case, or null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> choices)
    {
        int allowed = Math.Max(1, (word.Length + 1) / 3);
        return choices
            .Where(choice => Math.Abs(choice.Length - word.Length) <= allowed)
            .Select(choice => (Choice: choice, Edits: Edits(word.ToUpperInvariant(), choice.ToUpperInvariant())))
            .Where(match => match.Edits <= allowed)
            .OrderBy(match => match.Edits)
            .Select(match => match.Choice)
            .FirstOrDefault();
    }

    /// <summary>
    /// The edit distance: the number of insertions, deletions, substitutions and adjacent transpositions that change a
    /// into b.
    /// </summary>
    private static int Edits(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }
        return edits[a.Length, b.Length];
    }
}
