using Akka.Actor;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Local;

/// <summary>
/// Replaces a shard region within one process. It starts a child for each entity on its first message.
/// </summary>
/// <param name="failed">Called with the exception of an entity that has failed.</param>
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
