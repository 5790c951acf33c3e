using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace DtiCluster.Testing;

/// <summary>AWS Signature Version 4 with the tests' dummy keys, for the requests that tests make or alter themselves.</summary>
internal static class S3Signature
{
    public const string KeyId = "DUMMYKEYID";
    public const string Secret = "DUMMYSECRET";

    private const string Algorithm = "AWS4-HMAC-SHA256";
    private const string UnsignedPayload = "UNSIGNED-PAYLOAD";

    /// <summary>Adds or replaces the headers of the signature.</summary>
    /// <param name="target">The escaped path and the query.</param>
    public static void Sign(string method, string target, Dictionary<string, string> headers)
    {
        string time = DateTime.UtcNow.ToString("yyyyMMddTHHmmssZ", CultureInfo.InvariantCulture);
        string[] scope = [time[..8], "us-east-1", "s3", "aws4_request"];
        headers["x-amz-date"] = time;
        headers["x-amz-content-sha256"] = UnsignedPayload;
        (string Name, string Value)[] signed =
        [
            .. headers
                .Select(header => (Name: header.Key.ToLowerInvariant(), header.Value))
                .Where(header => header.Name == "host" || header.Name.StartsWith("x-amz-", StringComparison.Ordinal))
                .OrderBy(header => header.Name, StringComparer.Ordinal),
        ];
        string names = string.Join(';', signed.Select(header => header.Name));
        string[] pathAndQuery = $"{target}?".Split('?');
        string request = string.Join(
            '\n',
            method,
            pathAndQuery[0],
            CanonicalQuery(pathAndQuery[1]),
            string.Concat(signed.Select(header => $"{header.Name}:{header.Value}\n")),
            names,
            UnsignedPayload
        );

        string digest = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(request)));
        byte[] signature = scope
            .Append(string.Join('\n', Algorithm, time, string.Join('/', scope), digest))
            .Aggregate(Encoding.UTF8.GetBytes("AWS4" + Secret), (key, text) =>
                HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text))
            );
        headers["Authorization"] =
            $"{Algorithm} Credential={KeyId}/{string.Join('/', scope)}, SignedHeaders={names}, Signature={Convert.ToHexStringLower(signature)}";
    }

    private static string CanonicalQuery(string query) =>
        string.Join(
            '&',
            query
                .Split('&', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => $"{pair}=".Split('='))
                .OrderBy(pair => pair[0], StringComparer.Ordinal)
                .Select(pair => $"{pair[0]}={Uri.EscapeDataString(Uri.UnescapeDataString(pair[1]))}")
        );
}
