using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.TestActors;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Tests.Support;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Tests.Scheduling;

/// <summary>A worker that can call a coordinator, but cannot be called back, must not be offered for work.</summary>
public sealed class HeartbeatRelayTests : ActorTest
{
    private string Address => $"akka://{Sys.Name}";

    [Fact]
    public void A_relay_answers_every_heartbeat_and_passes_on_those_that_name_it()
    {
        EngineContext engine = EngineFor(new FakeWorkload());
        TestProbe scheduler = CreateTestProbe();
        IActorRef relay = Sys.ActorOf(ActorProps.Create(() => new HeartbeatRelay(engine, Address, scheduler)));

        relay.Tell(Make.Beat("a") with { Number = 1 });
        relay.Tell(Make.Beat("a") with { Number = 2, Relay = Address });

        Assert.Equal([new RelayAlive(Address), new RelayAlive(Address)], ReceiveN(2));
        Assert.Equal(2, scheduler.ExpectMsg<Heartbeat>().Number);
    }

    [Fact]
    public void A_worker_names_a_relay_only_while_it_answers()
    {
        EngineContext engine = EngineFor(new FakeWorkload());
        Sys.ActorOf(ForwardActor.Props(TestActor), RelayAlive.ActorName);
        IActorRef link = Sys.ActorOf(ActorProps.Create(() => new SchedulerLink(engine, "a", [Address], _ => { })));
        string? NamedInNextBeat()
        {
            link.Tell(Make.Beat("a"));
            return ExpectMsg<Heartbeat>().Relay;
        }

        Assert.Null(NamedInNextBeat());

        // The heartbeat that the relay dropped is resent at once.
        link.Tell(new RelayAlive(Address));
        Heartbeat again = ExpectMsg<Heartbeat>();
        Assert.Equal((1, Address), (again.Number, again.Relay));
        Tick(link, engine.Timeouts.Worker - 1);
        Assert.Equal(Address, NamedInNextBeat());

        Tick(link);
        Assert.Null(NamedInNextBeat());
    }
}
