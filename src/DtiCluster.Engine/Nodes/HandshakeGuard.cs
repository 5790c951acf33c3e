using Akka;
using Akka.Actor;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// Akka.Remote shuts the actor system down when an outgoing TLS handshake fails, even if the peer was merely killed or
/// disconnected at that moment. No setting prevents this, so the guard blocks such a shutdown in its first phase,
/// before it has any effect, until the node itself stops.
/// </summary>
internal sealed class HandshakeGuard
{
    /// <summary>The name of a type that is internal to Akka.Remote.</summary>
    private const string Reason = "TlsHandshakeFailureReason";

    private readonly TaskCompletionSource<Done> released = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Protect(ActorSystem system)
    {
        var shutdown = CoordinatedShutdown.Get(system);
        shutdown.AddTask(CoordinatedShutdown.PhaseBeforeServiceUnbind, nameof(HandshakeGuard), () =>
            shutdown.ShutdownReason?.GetType().Name == Reason ? released.Task : Task.FromResult(Done.Instance)
        );
    }

    public void Release() => released.TrySetResult(Done.Instance);
}
