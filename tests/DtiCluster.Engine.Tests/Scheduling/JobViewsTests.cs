using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Tests.Support;

namespace DtiCluster.Engine.Tests.Scheduling;

public sealed class JobViewsTests
{
    private JobLedger ledger = JobLedger.Empty;

    [Fact]
    public void A_job_is_superseded_by_a_later_one_in_its_folder_and_has_a_report_only_if_it_wrote_one()
    {
        End("old", "/a", scans: 3);
        End("other", "/b", scans: 3, noReport: true);
        End("new", "/a", scans: 3);
        End("rejected", "/a", scans: 0, error: "There are no scans.");

        Assert.Equal(
            [("rejected", false, null), ("new", true, null), ("other", false, null), ("old", true, "new")],
            new JobViews(ledger, Allocation.Empty, new Dictionary<string, JobUpdate>())
                .List(new(0, 10))
                .Jobs.Select(job => (job.Id, job.HasReport, job.SupersededBy))
        );
    }

    private void End(string id, string output, int scans, bool noReport = false, string? error = null) =>
        ledger = ledger
            .Apply(
                new JobAccepted(
                    new(id, FakeWorkload.Request with { Output = output, NoReport = noReport }),
                    id,
                    default
                )
            )
            .Apply(new JobEnded(new(id, default, new() { Scans = scans }, false, error, [], [])));
}
