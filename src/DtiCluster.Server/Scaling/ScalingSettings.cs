namespace DtiCluster.Server.Scaling;

/// <summary>How a coordinator in Kubernetes scales its workers.</summary>
/// <param name="Deployment">The name of the workers' Deployment, in the coordinator's own namespace.</param>
/// <param name="IdleTime">How long a worker must have been surplus before it is removed.</param>
internal sealed record ScalingSettings(string Deployment, int MinWorkers, int MaxWorkers, TimeSpan IdleTime)
{
    public const string DeploymentOption = "--scale-deployment";

    /// <summary>The largest number of workers that the options accept.</summary>
    public const int WorkerLimit = 1000;
}
