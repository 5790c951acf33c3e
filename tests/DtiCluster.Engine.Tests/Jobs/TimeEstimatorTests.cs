using DtiCluster.Contracts;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Tests.Support;
using static DtiCluster.Engine.Tests.Support.SimulatedJob;

namespace DtiCluster.Engine.Tests.Jobs;

/// <summary>The clock is simulated, so the true time left is known exactly.</summary>
public sealed class TimeEstimatorTests
{
    private readonly SimulatedJob job = new(scans: 10);
    private readonly TimeEstimator estimator = new();
    private TimeSpan now;
    private int workers = 1;

    [Fact]
    public void A_costly_later_stage_is_included_and_more_workers_speed_up_only_the_scans()
    {
        job.Start(job.Pass("fit"), Cohort("compare", cost: 140));
        Compute(0, seconds: 3);
        Assert.Null(estimator.SecondsLeft);
        Compute(1, seconds: 3);
        AssertLeft(8 * 3 + 140 * 3);

        workers = 4;
        Wait(0);
        AssertLeft(8 * 3 / 4 + 140 * 3);
    }

    [Fact]
    public void A_round_that_is_slower_than_declared_corrects_the_later_rounds()
    {
        StageOutline[] stages = [job.Pass("fit"), job.Pass("register", round: 1), job.Pass("register", round: 2)];
        job.Start(stages);
        for (int scan = 0; scan < 10; scan++)
            Compute(scan, seconds: 1);
        job.Start(stages[1..]);
        Compute(0, seconds: 20);
        Compute(1, seconds: 20);
        AssertLeft(18 * 20);
    }

    [Fact]
    public void A_quick_cohort_step_beside_a_slow_one_neither_halves_the_time_left_nor_fills_the_bar()
    {
        workers = 2;
        var last = new StageOutline("template, compare", 0, IsPerScan: false, 2, 50) { Weights = [0.02, 1.98] };
        job.Start(job.Pass("fit"), last);
        for (int scan = 0; scan < 10; scan++)
            Compute(scan, seconds: 0.5);
        job.Start(last);
        Compute(0, seconds: 1);

        Assert.Equal(98, estimator.SecondsLeft!.Value, tolerance: 1);
        Assert.InRange(job.Progress.Tally.Fraction, 0.09, 0.11);
    }

    [Fact]
    public void Items_settled_from_records_and_time_without_workers_do_not_distort_the_rate()
    {
        job.Start(job.Pass("fit"));
        for (int scan = 0; scan < 5; scan++)
        {
            job.Settle(scan);
            Wait(1);
        }

        Assert.Null(estimator.SecondsLeft);
        Compute(5, seconds: 7);
        workers = 0;
        Wait(1000);
        workers = 1;
        Compute(6, seconds: 7);
        AssertLeft(3 * 7);

        workers = 0;
        Wait(0);
        Assert.Null(estimator.SecondsLeft);
    }

    private void AssertLeft(double seconds) => Assert.Equal(seconds, estimator.SecondsLeft!.Value, tolerance: 1e-6);

    private void Compute(int item, double seconds)
    {
        job.Report(item, 0);
        Wait(0);
        job.Settle(item);
        Wait(seconds);
    }

    private void Wait(double seconds) => estimator.Observe(now += TimeSpan.FromSeconds(seconds), job.Progress, workers);
}
