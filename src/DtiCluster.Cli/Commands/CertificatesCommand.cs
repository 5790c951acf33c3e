using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Server.Guards;

namespace DtiCluster.Cli.Commands;

internal static class CertificatesCommand
{
    private const int MaxDays = 3650;

    public static Command Create()
    {
        var folder = new Argument<string>("folder")
        {
            Description = "The folder to write them to. Keep it out of the data roots.",
        };
        var names = new Option<string[]>("--name")
        {
            HelpName = "host",
            Description =
                $"A name or address by which clients reach a coordinator, besides "
                + $"{string.Join(", ", ClusterSecrets.DefaultNames)}. Repeatable.",
        };
        var days = new Option<int>("--days")
        {
            HelpName = "count",
            Description = "The number of days for which the certificates are valid.",
            DefaultValueFactory = _ => 730,
        };
        Command command = new Command("certificates", "Create the certificates and the token that secure a cluster.")
        {
            folder,
            names,
            days,
        }.WithExamples("dticluster certificates secrets --name head.example.org");
        command.SetAction(parsed =>
            Make(
                JobOptions.LocalPath("<folder>", parsed.GetRequiredValue(folder)),
                parsed.GetValue(names) ?? [],
                parsed.GetValue(days)
            )
        );
        return command;
    }

    private static void Make(string folder, string[] names, int days)
    {
        if (days is < 1 or > MaxDays)
            throw new InputException(
                "--days",
                $"{days} is not between 1 and {MaxDays}",
                "Omit it to get the default of two years."
            );
        DateTimeOffset expiry = DateTimeOffset.UtcNow.AddDays(days);
        ClusterSecrets.Write(folder, names, expiry);
        string token = Path.Combine(folder, ClusterSecrets.TokenFile);
        string authority = Path.Combine(folder, NodeCertificates.AuthorityFile);
        Console.WriteLine(
            Words.Printable(
                string.Join(
                    '\n',
                    $"Created certificates, valid until {expiry:yyyy-MM-dd}, and a token.",
                    $"  Every node:   --certificates {folder}",
                    $"  Coordinators: --token-file {token}",
                    $"  Clients:      --token-file {token} --ca-file {authority}"
                )
            )
        );
    }
}
