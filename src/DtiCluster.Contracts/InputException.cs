namespace DtiCluster;

/// <summary>An error in the user's input. It is shown without a stack trace, and is never retried.</summary>
/// <param name="message">The complete message, which may describe several errors.</param>
internal sealed class InputException(string message) : Exception(message)
{
    /// <param name="subject">The file, flag or step that is in error.</param>
    /// <param name="cause">What is wrong, as a clause without a full stop.</param>
    /// <param name="fix">What to do about it, as a sentence.</param>
    public InputException(string subject, string cause, string fix)
        : this($"{subject}: {cause}. {fix}") { }
}
