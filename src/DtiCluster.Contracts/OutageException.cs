namespace DtiCluster.Contracts;

/// <summary>
/// A storage server that does not answer, or fails. A later attempt may succeed. It is no IOException, so that nothing
/// takes it for a damaged or missing file.
/// </summary>
/// <param name="message">With the cause and the fix.</param>
internal sealed class OutageException(string message) : Exception(message);
