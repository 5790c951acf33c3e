using System.CommandLine;

namespace DtiCluster.Cli.Commands;

internal static class AllCommands
{
    public static Command[] Create() =>
        [
            DemoCommand.Create(),
            RunCommand.Create(),
            SubmitCommand.Create(),
            StatusCommand.Create(),
            CancelCommand.Create(),
            CertificatesCommand.Create(),
            InfoCommand.Create(),
            NodeCommand.Create(),
            StepsCommand.Create(),
            ExperimentsCommand.Create(),
            ViewCommand.Create(),
            PhantomCommand.Create(),
        ];
}
