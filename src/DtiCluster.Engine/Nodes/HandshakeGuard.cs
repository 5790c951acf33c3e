using Akka;
using Akka.Actor;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// Akka.Remote shuts the actor system down when any TLS handshake that it began fails, even if the peer was only killed
/// or cut off just then. No setting prevents that, so this holds such a shutdown in its first phase, where it has done
/// nothing yet, until the node wants one.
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
