using DtiCluster.Cli.Commands;
using DtiCluster.Cli.Terminal;
using DtiCluster.ExampleSteps;
using DtiCluster.Pipelines.Declaration;

StepCatalogue.Include(typeof(BoxStep).Assembly);
return await CommandLine.Invoke(args, AllCommands.Create());
