using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>Repeated until it is answered with <see cref="ItemSettled"/>.</summary>
/// <param name="Index">The item's place in the job.</param>
/// <param name="Cancel">The job has been cancelled: give the item up.</param>
internal sealed record RunItem(Job Job, int Index, WorkItem Item, bool Cancel) : IEntityMessage
{
    public string EntityId => EntityOf(Job.Id, Index);

    public static string EntityOf(string jobId, int index) => $"{jobId}-{index}";
}

/// <summary>The job has the item's outcome, so the item's coordinator may stop.</summary>
internal sealed record DismissItem(string EntityId) : IEntityMessage;

/// <param name="Step">None while the item waits for workers.</param>
internal sealed record ItemProgress(int Index, string? Step, double Fraction) : IWireMessage;

/// <param name="Outcome">None if it was given up.</param>
internal sealed record ItemSettled(int Index, string Name, Outcome? Outcome) : IWireMessage;

/// <summary>From an item's coordinator to the supervisor of its attempt.</summary>
internal sealed record StopAttempt;

/// <summary>No member of the worker group works on the attempt any more.</summary>
internal sealed record WorkersReleased;

/// <param name="Outcome">Of an attempt that was committed.</param>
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
