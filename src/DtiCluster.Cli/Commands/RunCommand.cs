using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;

namespace DtiCluster.Cli.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        Command command = new Command(
            "run",
            "Process scans on this machine. Run again, it does only what is left or has changed."
        ).WithExamples(
            "dticluster run my-bids-folder results",
            "dticluster run scans.csv results --dry-run",
            "dticluster run dwi.nii.gz results --mask brain.nii.gz --step \"smooth fwhm=6\" --step \"maps names=fa,md\""
        );
        JobOptions job = new(command);
        ResourceOptions resources = new(command);
        command.SetAction(
            (parsed, _) =>
                job.IsDryRun(parsed)
                    ? Task.FromResult(DryRun.Print(job.Read(parsed), resources.Read(parsed).MemoryBytes))
                    : LocalJob.Run(job.Read(parsed), resources.Read(parsed))
        );
        return command;
    }
}
