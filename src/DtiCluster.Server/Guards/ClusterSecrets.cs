using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace DtiCluster.Server.Guards;

/// <summary>
/// Creates the secrets of a cluster: a certificate authority, one certificate for its nodes, and a token. The
/// authority's private key is never written, so it can sign nothing else.
/// </summary>
internal static class ClusterSecrets
{
    public const string TokenFile = "token";

    /// <summary>The names in every certificate: the local machine, and the Service in Compose and Kubernetes.</summary>
    public static readonly string[] DefaultNames = ["localhost", "127.0.0.1", "::1", "dticluster"];

    private static readonly string[] Files =
    [
        NodeCertificates.AuthorityFile,
        NodeCertificates.CertificateFile,
        NodeCertificates.KeyFile,
        TokenFile,
    ];
    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");
    private static readonly Oid ClientAuthentication = new("1.3.6.1.5.5.7.3.2");

    /// <param name="names">Further host names and addresses by which clients reach a coordinator.</param>
    public static void Write(string folder, IEnumerable<string> names, DateTimeOffset expiry)
    {
        if (Files.Select(file => Path.Combine(folder, file)).FirstOrDefault(Path.Exists) is { } existing)
            throw new InputException(
                existing,
                "this file already exists, and a cluster may depend on it",
                "Choose an empty folder."
            );

        // The margin allows for machines whose clocks are slow.
        DateTimeOffset start = (expiry < DateTimeOffset.UtcNow ? expiry : DateTimeOffset.UtcNow).AddDays(-1);
        using ECDsa authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 authority = AuthorityRequest(authorityKey).CreateSelfSigned(start, expiry);

        // RSA keys are accepted by every TLS client and by Akka.Remote.
        using RSA key = RSA.Create(2048);
        using X509Certificate2 node = NodeRequest(key, authority, [.. DefaultNames.Union(names)])
            .Create(
                authority.SubjectName,
                X509SignatureGenerator.CreateForECDsa(authorityKey),
                start,
                expiry,
                RandomNumberGenerator.GetBytes(16)
            );
        try
        {
            Directory.CreateDirectory(folder);
            SecretFile.Write(Path.Combine(folder, NodeCertificates.KeyFile), key.ExportPkcs8PrivateKeyPem() + "\n");
            SecretFile.Write(Path.Combine(folder, TokenFile), AccessToken.Generate());
            File.WriteAllText(
                Path.Combine(folder, NodeCertificates.CertificateFile),
                node.ExportCertificatePem() + "\n"
            );
            File.WriteAllText(
                Path.Combine(folder, NodeCertificates.AuthorityFile),
                authority.ExportCertificatePem() + "\n"
            );
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                folder,
                $"files cannot be written there ({fault.Message.TrimEnd('.')})",
                "Choose another folder."
            );
        }
    }

    private static CertificateRequest AuthorityRequest(ECDsa key)
    {
        var request = new CertificateRequest(
            $"CN=DtiCluster authority {RandomNumberGenerator.GetHexString(8)}",
            key,
            HashAlgorithmName.SHA256
        );
        request.CertificateExtensions.Add(
            X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0)
        );
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    private static CertificateRequest NodeRequest(RSA key, X509Certificate2 authority, string[] names)
    {
        var request = new CertificateRequest(
            "CN=DtiCluster node",
            key,
            HashAlgorithmName.SHA256,
            RSASignaturePadding.Pkcs1
        );
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        request.CertificateExtensions.Add(
            new X509KeyUsageExtension(
                X509KeyUsageFlags.DigitalSignature | X509KeyUsageFlags.KeyEncipherment,
                critical: true
            )
        );
        request.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension([ServerAuthentication, ClientAuthentication], critical: false)
        );
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(
                authority,
                includeKeyIdentifier: true,
                includeIssuerAndSerial: false
            )
        );
        request.CertificateExtensions.Add(AlternativeNames(names));
        return request;
    }

    private static X509Extension AlternativeNames(string[] names)
    {
        var builder = new SubjectAlternativeNameBuilder();
        foreach (string name in names)
        {
            if (IPAddress.TryParse(name, out IPAddress? address))
                builder.AddIpAddress(address);
            else if (
                Uri.CheckHostName(name.StartsWith("*.", StringComparison.Ordinal) ? name[2..] : name)
                == UriHostNameType.Dns
            )
                builder.AddDnsName(name);
            else
                throw new InputException(
                    $"--name {name}",
                    "this is neither a host name nor an address",
                    "Leave out the scheme and the port."
                );
        }

        return builder.Build();
    }
}
