namespace DtiCluster.Cli.Terminal;

/// <summary>Formats counts, durations and users' text for the terminal.</summary>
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

    /// <summary>Formats the time left as a column of a progress line, which is empty without an estimate.</summary>
    public static string TimeLeft(TimeSpan? left) => left is { } time ? $"{Estimate(time)} left  " : "";

    /// <summary>Formats an estimated duration, rounded up so that it claims no false precision.</summary>
    public static string Estimate(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 55 => $"about {5 * Math.Max(Math.Ceiling(time.TotalSeconds / 5), 1)} s",
            < 5400 => $"about {Math.Ceiling(time.TotalMinutes)} min",
            _ => $"about {time.TotalHours:0.#} h",
        };

    /// <summary>Replaces control characters, which a terminal would interpret.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '?' : c));
}
