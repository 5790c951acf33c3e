using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Contracts;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Cli.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        Command command = new Command(
            "run",
            "Process scans on this machine. A rerun processes only what is unfinished or has changed."
        ).WithExamples(
            "dticluster run my-bids-folder results",
            "dticluster run scans.csv results --dry-run",
            "dticluster run dwi.nii.gz results --mask brain.nii.gz --step \"smooth fwhm=6\" --step save --step maps",
            "dticluster run my-bids-folder results participant --participant-label 03 --pipeline smoothed"
        );
        JobOptions job = new(command);
        ResourceOptions resources = new(command);
        command.SetAction(
            async (parsed, _) =>
            {
                using LocalEngine? engine = job.IsDryRun(parsed) ? null : new();
                JobRequest request = job.Read(parsed);
                Capacity capacity = resources.Read(parsed);
                if (engine is not null)
                    return await LocalJob.Run(engine, request, capacity);
                DryRun.CheckWritable(request.Output);
                return DryRun.Print(request, capacity.MemoryBytes);
            }
        );
        return command;
    }
}
