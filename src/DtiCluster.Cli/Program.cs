using DtiCluster.Cli.Commands;
using DtiCluster.Cli.Terminal;

return await CommandLine.Invoke(args, AllCommands.Create());
