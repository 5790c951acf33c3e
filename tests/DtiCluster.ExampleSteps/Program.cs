using DtiCluster.Cli.Commands;
using DtiCluster.Cli.Terminal;
using DtiCluster.Pipelines.Declaration;

StepCatalogue.Include(typeof(Program).Assembly);
return await CommandLine.Invoke(args, AllCommands.Create());
