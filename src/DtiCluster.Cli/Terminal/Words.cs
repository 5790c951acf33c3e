namespace DtiCluster.Cli.Terminal;

/// <summary>Counts, times and users' text as a terminal shows them.</summary>
internal static class Words
{
    public static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string Duration(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 10 => $"{time.TotalSeconds:0.0} s",
            < 60 => $"{time.Seconds} s",
            < 3600 => $"{time.Minutes} min {time.Seconds} s",
            _ => $"{(int)time.TotalHours} h {time.Minutes} min",
        };

    /// <summary>The text with nothing in it that a terminal would obey.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '?' : c));
}
