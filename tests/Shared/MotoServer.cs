namespace DtiCluster.Testing;

/// <summary>The fixture of tests on a bucket, which are skipped where moto is not installed.</summary>
public sealed class MotoServer : Moto
{
    protected override string FindProgram() => Surroundings.Require(Program);
}
