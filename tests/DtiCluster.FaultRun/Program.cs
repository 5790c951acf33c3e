using System.CommandLine;
using DtiCluster.FaultRun;
using DtiCluster.Testing;
using DtiCluster.Testing.Nodes;

// Many nodes share this machine's cores, and their idle threads would spin on them.
Environment.SetEnvironmentVariable("DOTNET_ThreadPool_UnfairSemaphoreSpinLimit", "0");

var seed = new Option<int>("--seed")
{
    Description = "Chooses the faults, their order and their targets.",
    DefaultValueFactory = _ => 1,
};
var isShort = new Option<bool>("--short") { Description = "Use 3 subjects and 5 faults instead of 4 and 24." };
var crowd = new Option<bool>("--crowd")
{
    Description = "Instead of injecting faults, let twenty workers join, work and leave within one job.",
};
var program = new Option<FileInfo>("--program") { Description = "The dticluster to test. Default: this checkout's." };
var root = new RootCommand(
    "Processes a cohort on a cluster while injecting faults, and compares the output with that of `run`."
)
{
    seed,
    isShort,
    crowd,
    program,
};
root.SetAction(
    async (parsed, cancellation) =>
    {
        string product = parsed.GetValue(program)?.FullName ?? Child.Product;
        if (parsed.GetValue(crowd))
            return await ManyWorkersScenario.Run(product) ? 0 : 1;
        if (Postgres.Programs is null || !Bucket.IsPossible || !PrivateNetwork.IsPossible)
        {
            Console.Error.WriteLine(
                $"The fault run needs Linux, root, iproute2, nftables, PostgreSQL and {S3Server.Program}."
            );
            return 2;
        }

        (int subjects, int faults) = parsed.GetValue(isShort) ? (3, 5) : (4, 24);
        var scenario = new FaultScenario(product, new Random(parsed.GetValue(seed)), subjects, faults);
        return await scenario.Run(cancellation) ? 0 : 1;
    }
);

// After Ctrl-C, allow time to stop the processes and delete the namespaces.
return await root.Parse(args).InvokeAsync(new() { ProcessTerminationTimeout = TimeSpan.FromMinutes(1) });
