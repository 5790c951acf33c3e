using Akka.Actor;

namespace DtiCluster.Engine.Actors;

/// <summary>
/// Creates Props from a delegate. Akka's own factory compiles an expression tree, which costs tens of milliseconds at
/// start-up.
/// </summary>
internal static class ActorProps
{
    public static Props Create<T>(Func<T> make)
        where T : ActorBase => Props.CreateBy(new Producer<T>(make));

    private sealed class Producer<T>(Func<T> make) : IIndirectActorProducer
        where T : ActorBase
    {
        public Type ActorType => typeof(T);

        public ActorBase Produce() => make();

        public void Release(ActorBase actor) { }
    }
}
