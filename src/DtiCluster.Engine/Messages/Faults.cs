using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

internal static class Faults
{
    private const int LongestText = 4000;
    private const int MostWarnings = 100;

    /// <summary>The fault as users are told of it, with a fix.</summary>
    public static string Describe(string subject, Exception fault)
    {
        string cause = fault.Message.TrimEnd('.');
        string text = fault switch
        {
            _ when NoRoom.Caused(fault) => NoRoom.Message(subject),
            InputException or OutageException => fault.Message,
            TransferException => $"{subject}: {cause}. Check that the workers can reach each other's HTTP ports.",
            IOException or UnauthorizedAccessException =>
                $"{subject}: {cause}. Check the disk's free space and permissions, and run again.",
            OutOfMemoryException => $"{subject}: memory ran out. Give a --memory that the machine really has free.",
            _ => $"{subject}: internal error, {fault.GetType().Name}: {cause}. Please report it.",
        };
        return Cut(text, LongestText);
    }

    /// <summary>Short enough for a message. The item's record keeps the whole.</summary>
    public static Outcome Abridged(Outcome outcome) =>
        outcome.Warnings.Count <= MostWarnings
        && outcome.Warnings.Append(outcome.Error ?? "").All(text => text.Length <= LongestText)
            ? outcome
            : outcome with
            {
                Error = outcome.Error is { } error ? Cut(error, LongestText) : null,
                Warnings = [.. outcome.Warnings.Take(MostWarnings).Select(warning => Cut(warning, LongestText))],
            };

    public static string Cut(string text, int length) =>
        text.Length <= length ? text : string.Concat(text.AsSpan(0, length - 1), "…");
}
