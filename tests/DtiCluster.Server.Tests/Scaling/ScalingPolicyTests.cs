using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Server.Scaling;

namespace DtiCluster.Server.Tests.Scaling;

public sealed class ScalingPolicyTests
{
    private static readonly TimeSpan Step = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData("It rises at once, up to the maximum.", 0, "0 2 9 30", "0 2 9 10")]
    [InlineData("It falls after the idle time.", 0, "5 0 0 0 0", "5 5 5 0 0")]
    [InlineData("It ignores a shorter dip.", 0, "5 1 1 5 0 0 5", "5 5 5 5 5 5 5")]
    [InlineData("It follows a shrinking backlog.", 0, "6 5 4 3 2 1", "6 6 6 5 4 3")]
    [InlineData("A new scheduler keeps the workers that it finds.", 7, "1 1 1 1", "7 7 7 1")]
    [InlineData("A count above the maximum is cut at once.", 20, "30", "10")]
    public void The_count_follows_the_demand(string rule, int replicas, string wanted, string expected)
    {
        string actual = Run(minWorkers: 0, replicas, wanted, busy: 0);

        Assert.True(expected == actual, $"{rule} Expected {expected}, but got {actual}.");
    }

    [Fact]
    public void The_minimum_always_runs() =>
        Assert.Equal("2 4 4 4 2", Run(minWorkers: 2, replicas: 0, "0 4 0 0 0", busy: 0));

    [Fact]
    public void The_workers_stay_while_a_job_lists_its_scans() =>
        Assert.Equal("7 7 7 7 7", Run(minWorkers: 0, replicas: 7, "1 1 1 1 1", busy: 0, isIncomplete: true));

    [Fact]
    public void Busy_workers_are_not_surplus() =>
        Assert.Equal("5 5 5 3 3", Run(minWorkers: 0, replicas: 5, "1 1 1 1 1", busy: 3));

    [Fact]
    public void A_busy_worker_that_has_been_scaled_away_is_not_replaced() =>
        Assert.Equal("2 2", Run(minWorkers: 0, replicas: 2, "1 1", busy: 3));

    /// <summary>Returns the count after each demand. Demands are a minute apart, and the idle time is two minutes.</summary>
    private static string Run(int minWorkers, int replicas, string wanted, int busy, bool isIncomplete = false)
    {
        var policy = new ScalingPolicy(new("worker", minWorkers, MaxWorkers: 10, 2 * Step));
        WorkerView[] workers =
        [
            .. Enumerable.Repeat(Worker(NodeStatus.Up, tasks: 1), busy),
            Worker(NodeStatus.Up, tasks: 0),
            Worker(NodeStatus.Lost, tasks: 1),
            Worker(NodeStatus.Leaving, tasks: 1),
        ];
        List<int> counts = [];
        foreach (int demand in wanted.Split(' ').Select(int.Parse))
        {
            var backlog = new Backlog(1, 1, demand, 0, workers) { IsIncomplete = isIncomplete };
            counts.Add(replicas = policy.Decide(counts.Count * Step, backlog, replicas));
        }

        return string.Join(' ', counts);
    }

    private static WorkerView Worker(NodeStatus status, int tasks) =>
        new("worker", new(1, 1), status, new(tasks, 0, 0, 0));
}
