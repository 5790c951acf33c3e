using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace DtiCluster.Server.Guards;

/// <summary>
/// A node's certificate and the authorities that it trusts. A peer is accepted under any name if the cluster's
/// authority signed its certificate, because pod addresses change. The files are named as in a Kubernetes TLS Secret.
/// </summary>
/// <param name="Authorities">
/// The trusted authorities: usually one, and two while certificates are being rotated.
/// </param>
internal sealed record NodeCertificates(X509Certificate2 Certificate, X509Certificate2Collection Authorities)
{
    public const string AuthorityFile = "ca.crt";
    public const string CertificateFile = "tls.crt";
    public const string KeyFile = "tls.key";

    private const string Fix = "Make a new set with `dticluster certificates`.";

    public static NodeCertificates Load(string folder)
    {
        var loaded = new NodeCertificates(LoadPair(folder), LoadAuthorities(Path.Combine(folder, AuthorityFile)));
        if (loaded.Certificate.NotAfter < DateTime.Now)
            throw new InputException(
                folder,
                $"{CertificateFile} expired on {loaded.Certificate.NotAfter:yyyy-MM-dd}",
                Fix
            );
        return loaded.Trusts(loaded.Certificate)
            ? loaded
            : throw new InputException(
                folder,
                $"{AuthorityFile} did not sign {CertificateFile}, or one of them is not valid today",
                Fix
            );
    }

    public static X509Certificate2Collection LoadAuthorities(string file)
    {
        var authorities = new X509Certificate2Collection();
        try
        {
            authorities.ImportFromPem(SecretFile.Read(file));
        }
        catch (CryptographicException)
        {
            authorities.Clear();
        }

        return authorities.Count > 0
            ? authorities
            : throw new InputException(
                file,
                "it holds no certificate in PEM form",
                $"Give the cluster's {AuthorityFile}."
            );
    }

    /// <summary>
    /// Returns a policy that trusts only these authorities, and downloads nothing that a certificate refers to.
    /// </summary>
    public static X509ChainPolicy TrustPolicy(X509Certificate2Collection authorities)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(authorities);
        return policy;
    }

    public bool Trusts(X509Certificate? peer)
    {
        using var chain = new X509Chain { ChainPolicy = TrustPolicy(Authorities) };
        return peer is X509Certificate2 certificate && chain.Build(certificate);
    }

    /// <summary>Returns the TLS options for connecting to another node.</summary>
    public SslClientAuthenticationOptions ClientOptions() =>
        new()
        {
            ClientCertificateContext = SslStreamCertificateContext.Create(
                Certificate,
                additionalCertificates: null,
                offline: true
            ),
            CertificateChainPolicy = TrustPolicy(Authorities),
            RemoteCertificateValidationCallback = (_, peer, _, _) => Trusts(peer),
        };

    private static X509Certificate2 LoadPair(string folder)
    {
        try
        {
            using var pair = X509Certificate2.CreateFromPem(
                SecretFile.Read(Path.Combine(folder, CertificateFile)),
                SecretFile.Read(Path.Combine(folder, KeyFile))
            );

            // TLS on Windows cannot use a key that was read from PEM.
            return X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), password: null);
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw new InputException(
                folder,
                $"{CertificateFile} and {KeyFile} are not a certificate and its key in PEM form",
                Fix
            );
        }
    }
}
