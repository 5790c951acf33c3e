using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Runs one task on a dedicated thread, which mostly waits for the compute threads and for the worker group.
/// </summary>
internal sealed class TaskRunner(StartTask order, EngineContext engine, WorkerResources resources, SpanLog spans)
    : ITaskObserver,
        IDisposable
{
    private readonly CancellationTokenSource cancellation = new();
    private readonly Lock stateLock = new();
    private string step = "";
    private double fraction;
    private DateTimeOffset stepStart;
    private volatile Ending whenCancelled = Ending.Stopped;

    public StartTask Order => order;

    public TaskRunning Progress
    {
        get
        {
            lock (stateLock)
                return new(order.Rank, step, fraction);
        }
    }

    /// <summary>The span of the current step, up to the present time.</summary>
    public TaskSpan? OpenSpan
    {
        get
        {
            lock (stateLock)
                return step == "" ? null : SpanOf(step, stepStart);
        }
    }

    public Task<TaskEnded> Start() => FileThreads.RunOnOwnThread(Run);

    public void Cancel(Ending ending)
    {
        if (cancellation.IsCancellationRequested)
            return;
        whenCancelled = ending;
        cancellation.Cancel();
    }

    public void Reached(string step, double fraction)
    {
        lock (stateLock)
        {
            this.fraction = fraction;
            if (step == this.step)
                return;
            if (OpenSpan is { } finished)
            {
                spans.Add(finished);
                engine.Metrics?.StepTook(finished.Step, finished.End - finished.Start);
            }

            this.step = step;
            stepStart = DateTimeOffset.UtcNow;
        }
    }

    public void TileDone() => resources.CountTile();

    public void Dispose() => cancellation.Dispose();

    private TaskEnded Run()
    {
        try
        {
            using var group = new WorkerGroup(order.Grant, order.Rank, resources, Transferred, cancellation.Token);
            engine.Workload.Run(
                order.Job,
                order.Item,
                order.Attempt,
                new TaskContext(group, resources.Threads, this, cancellation.Token)
            );
            return new(order.Rank, Ending.Finished);
        }
        catch (InputException fault)
        {
            return new(order.Rank, Ending.BadInput, Faults.Describe(order.Item.Name, fault));
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            return new(order.Rank, whenCancelled);
        }
        catch (Exception fault)
        {
            engine.Log.TaskFaulted(fault, order.Job.Id, order.Item.Name);
            return new(order.Rank, Ending.Faulted, Faults.Describe(order.Item.Name, fault));
        }
        finally
        {
            Reached("", 1);
        }
    }

    private void Transferred(DateTimeOffset start, long bytes)
    {
        spans.Add(SpanOf(TaskSpan.Transfer, start));
        engine.Metrics?.Moved(bytes);
    }

    private TaskSpan SpanOf(string what, DateTimeOffset start) =>
        new(order.Job.Id, order.Item.Name, what, start, DateTimeOffset.UtcNow);
}
