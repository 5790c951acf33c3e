using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Server.Guards;

namespace DtiCluster.Cli.Commands;

internal static class CertificatesCommand
{
    private const int MostDays = 3650;

    public static Command Create()
    {
        var folder = new Argument<string>("folder")
        {
            Description = "Where to put them. Keep it out of the data roots.",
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
            Description = "How long they are valid.",
            DefaultValueFactory = _ => 730,
        };
        Command command = new Command("certificates", "Make the certificates and the token that secure a cluster.")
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
        if (days is < 1 or > MostDays)
            throw new InputException(
                "--days",
                $"{days} is not between 1 and {MostDays}",
                "Leave it out for two years."
            );
        DateTimeOffset expiry = DateTimeOffset.UtcNow.AddDays(days);
        ClusterSecrets.Write(folder, names, expiry);
        string token = Path.Combine(folder, ClusterSecrets.TokenFile);
        string authority = Path.Combine(folder, NodeCertificates.AuthorityFile);
        Console.WriteLine(
            Words.Printable(
                string.Join(
                    '\n',
                    $"Made certificates, valid until {expiry:yyyy-MM-dd}, and a token.",
                    $"  Every node:   --certificates {folder}",
                    $"  Coordinators: --token-file {token}",
                    $"  Clients:      --token-file {token} --ca-file {authority}"
                )
            )
        );
    }
}
