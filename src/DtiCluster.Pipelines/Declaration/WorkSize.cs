namespace DtiCluster.Pipelines.Declaration;

/// <summary>
/// The quantities that a part's cost depends on. A cost is an estimate of processor seconds. It weighs a job's progress
/// and its time left, and never affects a result, so a factor of two is accurate enough.
/// </summary>
/// <param name="Voxels">The voxels of a typical scan of the job, relative to a clinical scan's.</param>
/// <param name="Volumes">The volumes of a typical scan of the job, relative to a clinical scan's.</param>
/// <param name="Scans">The number of scans in the cohort.</param>
/// <param name="Round">The round of a loop, from 1; otherwise 0.</param>
internal readonly record struct WorkSize(double Voxels, double Volumes, int Scans = 1, int Round = 0)
{
    private const double ClinicalVoxels = 128 * 128 * 60;
    private const double ClinicalVolumes = 33;

    public static WorkSize Clinical { get; } = new(1, 1);

    public static WorkSize Of(double voxels, double volumes = ClinicalVolumes) =>
        new(voxels / ClinicalVoxels, volumes / ClinicalVolumes);
}
