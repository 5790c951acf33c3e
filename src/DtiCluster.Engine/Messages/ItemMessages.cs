using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Requests the outcome of an item. It is repeated until it is answered with <see cref="ItemSettled"/>.
/// </summary>
/// <param name="Index">The item's index in the job.</param>
/// <param name="Cancel">Whether the job has been cancelled, so that the item should be abandoned.</param>
internal sealed record RunItem(Job Job, int Index, WorkItem Item, bool Cancel) : IEntityMessage
{
    public string EntityId => EntityOf(Job.Id, Index);

    public static string EntityOf(string jobId, int index) => $"{jobId}-{index}";
}

/// <summary>Tells an item's coordinator that the job has received its outcome, so that it may stop.</summary>
internal sealed record DismissItem(string EntityId) : IEntityMessage;

/// <param name="Step">The current step, or null while the item waits for workers.</param>
internal sealed record ItemProgress(int Index, string? Step, double Fraction) : IWireMessage;

/// <param name="Outcome">The outcome, or null if the item was abandoned.</param>
internal sealed record ItemSettled(int Index, string Name, Outcome? Outcome) : IWireMessage;

/// <summary>Tells the supervisor of an attempt to stop it.</summary>
internal sealed record StopAttempt;

/// <summary>Tells an item's coordinator that no worker is running its attempt any more.</summary>
internal sealed record WorkersReleased;

/// <param name="Outcome">The outcome, if the attempt was committed.</param>
internal sealed record AttemptEnded(Ending Ending, string? Error, Outcome? Outcome = null)
{
    public static AttemptEnded By(Exception fault, WorkItem item) =>
        new(
            fault switch
            {
                InputException => Ending.BadInput,
                StaleAttemptException => Ending.Stopped,
                _ => Ending.Faulted,
            },
            Faults.Describe(item.Name, fault)
        );
}
