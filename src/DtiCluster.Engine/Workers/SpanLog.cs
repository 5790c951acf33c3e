using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// The spans that have ended since a worker's last heartbeat. Only the longest are sent with the next one.
/// </summary>
internal sealed class SpanLog
{
    private const int MaxPerHeartbeat = 32;

    private readonly List<TaskSpan> spans = [];

    public void Add(TaskSpan span)
    {
        lock (spans)
            spans.Add(span);
    }

    public IReadOnlyList<TaskSpan> Take()
    {
        lock (spans)
        {
            spans.Sort((a, b) => (b.End - b.Start).CompareTo(a.End - a.Start));
            List<TaskSpan> longest = spans[..Math.Min(spans.Count, MaxPerHeartbeat)];
            spans.Clear();
            return longest;
        }
    }
}
