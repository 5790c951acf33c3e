using Akka.Actor;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Local;

/// <summary>Stands in for a shard region: a child for each entity, started by its first message.</summary>
/// <param name="failed">Is told of an entity that has thrown.</param>
internal sealed class EntityParent(Props entity, Action<Exception> failed) : UntypedActor
{
    protected override void OnReceive(object message)
    {
        string name = ((IEntityMessage)message).EntityId;
        IActorRef child = Context.Child(name);
        (child.IsNobody() ? Context.ActorOf(entity, name) : child).Forward(message);
    }

    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(fault =>
        {
            failed(fault);
            return Directive.Stop;
        });
}
