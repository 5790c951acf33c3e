namespace DtiCluster.Engine.Messages;

/// <summary>Voxels could not be moved between two workers.</summary>
internal sealed class TransferException(string message, Exception? cause = null) : Exception(message, cause);
