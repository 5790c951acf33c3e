namespace DtiCluster.Engine.Messages;

/// <summary>Thrown when voxels cannot be transferred between two workers.</summary>
internal sealed class TransferException(string message, Exception? cause = null) : Exception(message, cause);
