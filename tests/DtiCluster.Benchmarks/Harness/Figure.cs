namespace DtiCluster.Benchmarks.Harness;

/// <summary>One row of the table.</summary>
internal sealed record Figure(
    string Work,
    string Ours,
    string Against = "",
    string Theirs = "",
    string Ratio = "",
    string Goal = ""
)
{
    public const string Heading =
        "| Work | Ours | Against | Theirs | Times as fast | Goal |\n|---|--:|---|--:|--:|--:|";

    public static Figure Race(
        string work,
        double ourSeconds,
        string against,
        double theirSeconds,
        double? goal = null
    ) =>
        new(
            work,
            Time(ourSeconds),
            against,
            Time(theirSeconds),
            $"{theirSeconds / ourSeconds:0.0#}",
            $"{goal}{Missed(theirSeconds / ourSeconds < goal)}"
        );

    public static Figure Memory(string work, long bytes, long? max = null) =>
        new(work, $"{bytes / 1e6:0} MB", Goal: max is null ? "" : $"{max / 1e6:0} MB{Missed(bytes > max)}");

    public static string Time(double seconds) =>
        seconds switch
        {
            < 1e-6 => $"{seconds * 1e9:G3} ns",
            < 1e-3 => $"{seconds * 1e6:G3} µs",
            < 1 => $"{seconds * 1e3:G3} ms",
            _ => $"{seconds:0.0#} s",
        };

    public override string ToString() => $"| {Work} | {Ours} | {Against} | {Theirs} | {Ratio} | {Goal} |";

    private static string Missed(bool missed) => missed ? " (missed)" : "";
}
