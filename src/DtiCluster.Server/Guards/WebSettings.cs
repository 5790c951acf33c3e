using System.Net;
using System.Net.Sockets;

namespace DtiCluster.Server.Guards;

/// <summary>Where a node serves HTTP, and how it is secured.</summary>
/// <param name="Host">The name or address by which other nodes reach it.</param>
internal sealed record WebSettings(string Host, int Port)
{
    private const string OrInsecure =
        "or pass --insecure if everyone who can reach the node may read and write its data roots.";

    public AccessToken? Token { get; init; }

    public NodeCertificates? Certificates { get; init; }

    /// <summary>Whether a non-loopback address is allowed without a token or certificates.</summary>
    public bool Insecure { get; init; }

    public bool JsonLogs { get; init; }

    public bool IsLoopback => NamesLoopback(Host);

    public string Scheme => Certificates is null ? Uri.UriSchemeHttp : Uri.UriSchemeHttps;

    /// <summary>
    /// The address to bind. A host name may not resolve yet, as in a starting pod, so it binds all IPv4 and IPv6
    /// addresses.
    /// </summary>
    public IPAddress BindAddress =>
        IPAddress.TryParse(Host, out IPAddress? address) ? address
        : IsLoopback ? IPAddress.Loopback
        : Socket.OSSupportsIPv6 ? IPAddress.IPv6Any
        : IPAddress.Any;

    /// <summary>
    /// Returns whether the host has only IPv6 addresses, in which case the other nodes are assumed to have some too.
    /// </summary>
    public bool HasOnlyIPv6()
    {
        try
        {
            return Dns.GetHostAddresses(Host) is [_, ..] own
                && own.All(address => address.AddressFamily == AddressFamily.InterNetworkV6);
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public static bool NamesLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    public void CheckPeersAreSecured()
    {
        if (!IsLoopback && !Insecure && Certificates is null)
        {
            throw new InputException(
                $"--host {Host}",
                "a node beyond loopback needs certificates",
                $"Make them with `dticluster certificates DIR` and pass --certificates DIR, {OrInsecure}"
            );
        }
    }

    public void CheckApiIsSecured()
    {
        if (!IsLoopback && !Insecure && Token is null)
            throw new InputException(
                $"--host {Host}",
                "a coordinator beyond loopback needs a token",
                $"Give --token-file or {AccessToken.Variable}, {OrInsecure}"
            );
    }
}
