namespace DtiCluster.Engine.Monitoring;

/// <summary>Starts and stops workers as the backlog changes. The scheduler calls it, so neither member may block.</summary>
internal interface IAutoscaler
{
    /// <summary>The reason why the workers that are needed cannot be provided, as a sentence, or null.</summary>
    string? Problem { get; }

    /// <summary>Receives the backlog at each tick of the scheduler, and null when the scheduler leaves this node.</summary>
    void Observe(Backlog? current);
}
