using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace DtiCluster.Server.Guards;

/// <summary>The secret that grants access to the API. Its type prevents it from being printed by accident.</summary>
internal sealed class AccessToken
{
    public const string Variable = "DTICLUSTER_TOKEN";

    private const int MinLength = 16;
    private const int MaxLength = 1024;

    /// <param name="source">The file or variable that supplied the text, for the error message.</param>
    public AccessToken(string text, string source)
    {
        Secret = text.Trim();
        if (Secret.Length is < MinLength or > MaxLength || Secret.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw new InputException(
                source,
                $"a token has {MinLength} to {MaxLength} ASCII characters and no spaces",
                "Use the one that `dticluster certificates` makes."
            );
        }
    }

    public string Secret { get; }

    public static string Generate() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    /// <summary>
    /// Reads the token from the file if one is given, and otherwise from the environment. Null if there is none.
    /// </summary>
    public static AccessToken? Find(string? file) =>
        file is not null ? new(SecretFile.Read(file), file)
        : Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } text ? new(text, Variable)
        : null;

    /// <summary>Compares in constant time, so that timing does not reveal how much of a guess is right.</summary>
    public static bool AreEqual(string guess, string secret) =>
        CryptographicOperations.FixedTimeEquals(Digest(guess), Digest(secret));

    /// <summary>Returns an HMAC of the text, which proves knowledge of the token without revealing it.</summary>
    public string Sign(string text) =>
        Base64Url.EncodeToString(HMACSHA256.HashData(Digest(Secret), Encoding.UTF8.GetBytes(text)));

    public override string ToString() => "(secret)";

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
