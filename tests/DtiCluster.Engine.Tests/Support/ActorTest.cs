using Akka.Actor;
using Akka.TestKit.Xunit2;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;

namespace DtiCluster.Engine.Tests.Support;

/// <summary>The base of actor tests. Timers never fire: the test sends every tick, so no outcome depends on timing.</summary>
public abstract class ActorTest()
    : TestKit("akka.test.single-expect-default = 60s, akka.loglevel = OFF, akka.stdout-loglevel = OFF")
{
    private protected const int AttemptTimeout = 4;
    private protected const int StableWorkers = 2;
    private protected const int MoreWorkers = 9;
    private protected const int LinkTimeout = 4;

    private readonly FileThreads files = new(1);

    private protected new ListLogger Log { get; } = new();

    private protected EngineContext EngineFor(IWorkload workload) =>
        new(
            workload,
            new(
                TimeSpan.FromHours(1),
                Relay: 3,
                Link: LinkTimeout,
                Worker: 2,
                AttemptTimeout,
                JobCoordinator: 40,
                Scheduler: 80,
                StableWorkers,
                MoreWorkers
            ),
            files
        )
        {
            Log = Log,
        };

    private protected static void Tick(ICanTell actor, int times = 1)
    {
        for (int i = 0; i < times; i++)
            actor.Tell(new Tick(), ActorRefs.NoSender);
    }

    protected override void AfterAll() => files.Dispose();
}
