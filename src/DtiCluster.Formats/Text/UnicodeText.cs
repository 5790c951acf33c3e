using System.Text;

namespace DtiCluster.Formats.Text;

/// <summary>
/// Normalises text to composed Unicode form. macOS writes é as e plus a combining mark, and other systems as one
/// character. The runtime's Normalize does nothing without the ICU library, which this program does not require.
/// </summary>
internal static class UnicodeText
{
    // Hangul syllables are composed arithmetically from a leading consonant, a vowel and an optional final consonant.
    private const int FirstSyllable = 0xAC00;
    private const int LastSyllable = 0xD7A3;
    private const int FirstLead = 0x1100;
    private const int FirstVowel = 0x1161;
    private const int NoEnding = 0x11A7;
    private const int Leads = 19;
    private const int Vowels = 21;
    private const int Endings = 28;

    private static readonly Lazy<Dictionary<(char Letter, char Mark), char>> Pairs = new(ReadPairs);

    /// <summary>Composes each combining mark with the preceding letter, as NFC does.</summary>
    public static string Composed(string text)
    {
        if (Ascii.IsValid(text))
            return text;
        var result = new StringBuilder(text.Length);
        foreach (char next in text)
        {
            if (result.Length > 0 && Join(result[^1], next) is { } joined)
                result[^1] = joined;
            else
                result.Append(next);
        }

        return result.ToString();
    }

    private static char? Join(char letter, char mark)
    {
        if (letter - FirstLead is >= 0 and < Leads && mark - FirstVowel is >= 0 and < Vowels)
            return (char)(FirstSyllable + ((letter - FirstLead) * Vowels + mark - FirstVowel) * Endings);
        if (
            (int)letter is >= FirstSyllable and <= LastSyllable
            && (letter - FirstSyllable) % Endings == 0
            && mark - NoEnding is > 0 and < Endings
        )
            return (char)(letter + mark - NoEnding);
        return Pairs.Value.TryGetValue((letter, mark), out char joined) ? joined : null;
    }

    private static Dictionary<(char, char), char> ReadPairs()
    {
        using var reader = new StreamReader(
            typeof(UnicodeText).Assembly.GetManifestResourceStream("compositions.txt")!
        );
        return (
            from line in reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)
            let words = line.Split(' ')
            from pair in words.Skip(1)
            select ((pair[0], (char)Convert.ToInt32(words[0], 16)), pair[1])
        ).ToDictionary();
    }
}
