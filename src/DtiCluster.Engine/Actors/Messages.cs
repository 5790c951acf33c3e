namespace DtiCluster.Engine.Actors;

/// <summary>
/// May cross the network or enter the journal, as the message of the same name in Wire/messages.proto.
/// </summary>
internal interface IWireMessage;

/// <summary>Goes to a job or subject coordinator, which is started if it is not running.</summary>
internal interface IEntityMessage : IWireMessage
{
    string EntityId { get; }
}
