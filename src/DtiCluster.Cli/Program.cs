using DtiCluster.Cli.Commands;
using DtiCluster.Cli.Terminal;

return await CommandLine.Invoke(
    args,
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
    ]
);
