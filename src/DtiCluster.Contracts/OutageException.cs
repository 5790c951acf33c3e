namespace DtiCluster.Contracts;

/// <summary>
/// Thrown when a storage server fails or does not respond. A later attempt may succeed. It is not an IOException, so
/// that it is never mistaken for a damaged or missing file.
/// </summary>
/// <param name="message">The cause and the fix.</param>
internal sealed class OutageException(string message) : Exception(message);
