namespace DtiCluster.Testing;

/// <summary>The fixture of tests on a bucket, which are skipped where the server is not installed.</summary>
public sealed class S3Fixture : S3Server
{
    protected override string FindProgram() => Surroundings.Require(Program);
}
