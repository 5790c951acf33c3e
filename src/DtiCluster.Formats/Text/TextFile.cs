using System.Text;
using System.Text.Unicode;
using DtiCluster.Formats.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>The one place where users' text is decoded, however their editor or spreadsheet saved it.</summary>
internal static class TextFile
{
    /// <summary>The file's text, without a byte-order mark and with every line ending as "\n".</summary>
    public static string Read(IStorage storage, string path, int maxBytes)
    {
        long length = InputFile.Require(storage, path);
        if (length > maxBytes)
        {
            throw new InputException(
                path, $"it has {length:N0} bytes, and the limit for such a file is {maxBytes:N0}", "Check that this is the right file.");
        }

        using Stream file = InputFile.Open(storage, path);
        var bytes = new byte[length];
        string text = Decode(bytes.AsSpan(0, file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)));
        if (text.Contains('\0') || text.StartsWith(@"{\rtf", StringComparison.Ordinal))
            throw new InputException(path, "it is not plain text", "Save it as plain text (from a spreadsheet, as CSV) in UTF-8.");
        return text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').TrimEnd('\u001a');
    }

    /// <summary>What is neither marked nor valid UTF-8 is taken as Windows-1252, which Western spreadsheets write.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) => (bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252(),
    }).GetString(bytes).TrimStart('\uFEFF');

    // A method of its own, so that the code pages are loaded only when they are needed.
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
}
