namespace DtiCluster.Engine.Nodes;

/// <summary>The actors of a coordinator's or a worker's process.</summary>
internal interface INode
{
    bool IsReady { get; }

    Task Run(CancellationToken stop);
}
