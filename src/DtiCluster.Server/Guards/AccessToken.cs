using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace DtiCluster.Server.Guards;

/// <summary>
/// The secret that opens the API. It has a type of its own so that printing it by accident shows nothing.
/// </summary>
internal sealed class AccessToken
{
    public const string Variable = "DTICLUSTER_TOKEN";

    private const int Shortest = 16;
    private const int Longest = 1024;

    /// <param name="source">Where it came from, for the message if it is no token.</param>
    public AccessToken(string text, string source)
    {
        Secret = text.Trim();
        if (Secret.Length is < Shortest or > Longest || Secret.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw new InputException(
                source,
                $"a token has {Shortest} to {Longest} ASCII characters and no spaces",
                "Use the one that `dticluster certificates` makes."
            );
        }
    }

    public string Secret { get; }

    public static string Generate() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    /// <summary>The token in that file, or else the one in the environment, or else none.</summary>
    public static AccessToken? Find(string? file) =>
        file is not null ? new(SecretFile.Read(file), file)
        : Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } text ? new(text, Variable)
        : null;

    /// <summary>Takes the same time however much of the guess is right.</summary>
    public static bool AreEqual(string guess, string secret) =>
        CryptographicOperations.FixedTimeEquals(Digest(guess), Digest(secret));

    /// <summary>Shows that a holder of the token wrote the text, without giving the token away.</summary>
    public string Sign(string text) =>
        Base64Url.EncodeToString(HMACSHA256.HashData(Digest(Secret), Encoding.UTF8.GetBytes(text)));

    public override string ToString() => "(secret)";

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
