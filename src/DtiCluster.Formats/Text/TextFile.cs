using System.Text;
using System.Text.Unicode;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>The one place where users' text is decoded, however their editor or spreadsheet saved it.</summary>
internal static class TextFile
{
    /// <summary>
    /// The legacy code pages that spreadsheets write: Western Windows first, then macOS, DOS, and other Windows
    /// locales.
    /// </summary>
    private static readonly int[] CodePages =
    [
        1252,
        10000,
        850,
        1250,
        1251,
        1253,
        1254,
        1255,
        1256,
        1257,
        932,
        936,
        949,
        950,
    ];

    /// <summary>The file's text, without a byte-order mark and with every line ending as "\n".</summary>
    public static string Read(IStorage storage, string path, int maxBytes) =>
        Readings(storage, path, maxBytes).First().Text;

    /// <summary>
    /// Lists the possible decodings: one for a Unicode file, and otherwise one per code page, the most likely first.
    /// </summary>
    public static IEnumerable<(string Text, bool Guessed)> Readings(IStorage storage, string path, int maxBytes)
    {
        byte[] bytes = Bytes(storage, path, maxBytes);
        return Unicode(bytes) is { } known
            ? [(Normalised(known.GetString(bytes), path), false)]
            : CodePages.Select(page => (Normalised(Legacy(page).GetString(bytes), path), true));
    }

    /// <summary>Decodes a line of an image header.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Legacy(CodePages[0])).GetString(bytes);

    private static byte[] Bytes(IStorage storage, string path, int maxBytes)
    {
        long length = InputFile.Require(storage, path);
        if (length > maxBytes)
        {
            throw new InputException(
                path,
                $"it has {length:N0} bytes, and the limit for such a file is {maxBytes:N0}",
                "Check that this is the right file."
            );
        }

        using Stream file = InputFile.Open(storage, path);
        var bytes = new byte[length];
        Array.Resize(ref bytes, file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
        return bytes;
    }

    private static Encoding? Unicode(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };

    // Gets a legacy encoding. This is a separate method so that the code pages are loaded only when needed.
    private static Encoding Legacy(int page) => CodePagesEncodingProvider.Instance.GetEncoding(page)!;

    /// <summary>
    /// Normalises line endings, and removes byte-order marks left by concatenation, zero-width spaces left by pasting,
    /// and DOS's final Ctrl-Z.
    /// </summary>
    private static string Normalised(string text, string path)
    {
        text = text.TrimEnd('\u001a', '\0');
        if (text.Contains('\0') || text.StartsWith(@"{\rtf", StringComparison.Ordinal))
            throw new InputException(
                path,
                "it is not plain text",
                "Save it as plain text (from a spreadsheet, as CSV) in UTF-8."
            );
        return text.Replace("\r\n", "\n").Replace('\r', '\n').Replace("\uFEFF", "").Replace("\u200B", "");
    }
}
