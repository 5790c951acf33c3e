namespace DtiCluster.Engine.Messages;

/// <summary>
/// May cross the network or enter the journal, as a message of Wire/messages.proto.
/// </summary>
internal interface IWireMessage;

/// <summary>Goes to a job's or an item's coordinator, which is started if it is not running.</summary>
internal interface IEntityMessage : IWireMessage
{
    string EntityId { get; }
}
