using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

internal static class Faults
{
    private const int MaxTextLength = 4000;
    private const int MaxWarnings = 100;

    /// <summary>Converts an exception to a message for the user, with a suggested fix.</summary>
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
            OutOfMemoryException =>
                $"{subject}: the process ran out of memory. Set --memory to an amount that the machine has free.",
            _ => $"{subject}: internal error: {fault.GetType().Name}: {cause}. Please report it.",
        };
        return Cut(text, MaxTextLength);
    }

    /// <summary>Shortens an outcome so that it fits in a message. The item's record keeps the full text.</summary>
    public static Outcome Truncated(Outcome outcome) =>
        outcome.Warnings.Count <= MaxWarnings
        && outcome.Warnings.Append(outcome.Error ?? "").All(text => text.Length <= MaxTextLength)
            ? outcome
            : outcome with
            {
                Error = outcome.Error is { } error ? Cut(error, MaxTextLength) : null,
                Warnings = [.. outcome.Warnings.Take(MaxWarnings).Select(warning => Cut(warning, MaxTextLength))],
            };

    public static string Cut(string text, int length) =>
        text.Length <= length ? text : string.Concat(text.AsSpan(0, length - 1), "…");
}
