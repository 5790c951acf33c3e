namespace DtiCluster.Engine.Messages;

/// <summary>
/// A message that may cross the network or be stored in the journal, as defined in Wire/messages.proto.
/// </summary>
internal interface IWireMessage;

/// <summary>A message for the coordinator of a job or an item, which is started if it is not running.</summary>
internal interface IEntityMessage : IWireMessage
{
    string EntityId { get; }
}
