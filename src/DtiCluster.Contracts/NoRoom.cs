namespace DtiCluster.Contracts;

/// <summary>
/// Detects a full disk or an exhausted quota. Either ends the job, since every later scan would fail too.
/// </summary>
internal static class NoRoom
{
    private const string Explanation =
        ": the disk is full, or the quota is used up. Free some space, and run the same command to resume.";

    private const int NoSpace = 28;
    private const int WindowsDiskFull = unchecked((int)0x80070070);
    private const int WindowsHandleDiskFull = unchecked((int)0x80070027);

    private static readonly int QuotaExceeded = OperatingSystem.IsLinux() ? 122 : 69;

    /// <summary>
    /// Returns whether a lack of space caused the exception. On Unix, .NET reports errno as the HResult.
    /// </summary>
    public static bool Caused(Exception fault) =>
        (
            fault is IOException
            && (fault.HResult is NoSpace or WindowsDiskFull or WindowsHandleDiskFull || fault.HResult == QuotaExceeded)
        ) || (fault.InnerException is { } inner && Caused(inner));

    public static string Message(string subject) => subject + Explanation;

    /// <summary>Recognises the error by its message, because errors travel between nodes as text.</summary>
    public static bool IsMessage(string? error) => error?.EndsWith(Explanation, StringComparison.Ordinal) ?? false;
}
