using System.CommandLine;
using DtiCluster.Server.Guards;

namespace DtiCluster.Cli.Remote;

/// <summary>The options that select the cluster to which a command connects.</summary>
internal sealed class ServerOptions
{
    private const string ServerVariable = "DTICLUSTER_SERVER";
    private const string AuthorityVariable = "DTICLUSTER_CA_FILE";

    private readonly Option<string> server = new("--server")
    {
        HelpName = "url",
        Description = $"A coordinator's address. Default: {ServerVariable}.",
    };

    private readonly Option<string> tokenFile = new("--token-file")
    {
        HelpName = "file",
        Description = $"The cluster's token. Default: the text of {AccessToken.Variable}.",
    };

    private readonly Option<string> authorityFile = new("--ca-file")
    {
        HelpName = "file",
        Description =
            $"The cluster's ca.crt. Default: {AuthorityVariable}, or else the authorities that this machine trusts.",
    };

    public ServerOptions(Command command)
    {
        foreach (Option option in (Option[])[server, tokenFile, authorityFile])
            command.Options.Add(option);
    }

    public ClusterClient Connect(ParseResult parsed)
    {
        string? Given(Option<string> option, string variable) =>
            (parsed.GetValue(option) ?? Environment.GetEnvironmentVariable(variable)) is { Length: > 0 } value
                ? value
                : null;

        // The message omits the given address, which may contain a password.
        if (
            !Uri.TryCreate(Given(server, ServerVariable)?.TrimEnd('/') + "/", UriKind.Absolute, out Uri? address)
            || address is not { Scheme: "http" or "https", UserInfo: "" }
        )
        {
            throw new InputException(
                server.Name,
                "a coordinator's address is needed",
                $"Write it like http://127.0.0.1:8080, here or in {ServerVariable}."
            );
        }

        return new(
            address,
            AccessToken.Find(parsed.GetValue(tokenFile)),
            Given(authorityFile, AuthorityVariable) is { } file ? NodeCertificates.LoadAuthorities(file) : null
        );
    }
}
