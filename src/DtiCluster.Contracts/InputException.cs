namespace DtiCluster;

/// <summary>A fault in what the user gave us. It is shown without a stack trace, and never retried.</summary>
/// <param name="message">The whole message of one such fault or several, found earlier.</param>
internal sealed class InputException(string message) : Exception(message)
{
    /// <param name="subject">The file at fault, or the flag or step.</param>
    /// <param name="cause">What is wrong, as a clause without a full stop.</param>
    /// <param name="fix">What to do about it, as a sentence.</param>
    public InputException(string subject, string cause, string fix)
        : this($"{subject}: {cause}. {fix}") { }
}
