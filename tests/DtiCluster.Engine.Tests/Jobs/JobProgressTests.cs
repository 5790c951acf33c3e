using DtiCluster.Contracts;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tests.Support;
using static DtiCluster.Engine.Tests.Support.SimulatedJob;

namespace DtiCluster.Engine.Tests.Jobs;

public sealed class JobProgressTests
{
    private readonly SimulatedJob job = new(scans: 4);

    private JobTally Tally => job.Progress.Tally;

    private string ScanGrid => job.Progress.Page(new GetSubjects("job", 0, 0, null) { ByScan = true }).Grid;

    [Fact]
    public void A_scan_is_counted_once_after_its_last_stage_and_is_skipped_only_if_every_stage_was()
    {
        job.Start(job.Pass("fit"), Cohort("template"), job.Pass("register"));
        job.Settle(0, ItemStatus.Done, "The gradients are flipped.");
        job.Settle(1, ItemStatus.Skipped);
        job.Settle(2, ItemStatus.Skipped);
        job.Settle(3);
        Assert.Equal((0, 0, 4, "Pppp"), (Tally.Done, Tally.Skipped, Tally.ScansLeft, ScanGrid));

        job.Start(Cohort("template"), job.Pass("register"));
        job.Settle(0);
        job.Start(job.Pass("register"), Cohort("compare"));
        job.Settle(0, ItemStatus.Skipped);
        job.Settle(1);
        job.Settle(2, ItemStatus.Skipped);
        job.Settle(3, ItemStatus.Failed);
        job.Start(Cohort("compare"));
        job.Settle(0, ItemStatus.Failed);

        Assert.Equal((2, 1, 2, 1), (Tally.Done, Tally.Skipped, Tally.Failed, Tally.FailedCohortSteps));
        Assert.Equal((0, "Ddsf"), (Tally.ScansLeft, ScanGrid));
    }

    [Fact]
    public void Scans_are_finished_when_their_remaining_rounds_are_dropped()
    {
        job.Start(job.Pass("harmonise", round: 1), job.Pass("harmonise", round: 2));
        Array.ForEach([0, 1, 2, 3], scan => job.Settle(scan));
        Assert.Equal(("stage 1 of 2: harmonise, round 1", 0), ($"{job.Progress.CurrentStage()}", Tally.Done));
        job.Start();
        Assert.Equal((4, 0, "dddd"), (Tally.Done, Tally.Unfinished, ScanGrid));
    }

    [Fact]
    public void The_fraction_is_weighted_by_cost_never_falls_and_leaves_room_for_the_report()
    {
        job.Start(job.Pass("fit"), Cohort("compare", cost: 12));
        job.Report(0, 0.8);
        double before = Tally.Fraction;
        job.Report(0, 0);
        Assert.Equal(before, Tally.Fraction);

        Array.ForEach([0, 1, 2, 3], scan => job.Settle(scan));
        Assert.Equal(0.25, Tally.Fraction, tolerance: 0.01);

        // The forecast has grown, which must not move the bar back.
        before = Tally.Fraction;
        job.Start(Cohort("compare", cost: 12), Cohort("regions", cost: 100));
        job.Report(0, 0.01);
        Assert.InRange(Tally.Fraction, before, before + 0.01);
        job.Settle(0);
        job.Start(Cohort("regions", cost: 100));
        job.Settle(0);
        Assert.InRange(Tally.Fraction, 0.9, 0.999);
    }
}
