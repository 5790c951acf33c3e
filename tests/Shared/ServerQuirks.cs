using System.Web;

namespace DtiCluster.Testing;

/// <summary>Rules that make a <see cref="FaultyProxy"/> behave as some S3 servers are reported to.</summary>
internal static class ServerQuirks
{
    public static ProxyFault PreconditionFailed { get; } = new ProxyFault.Refuse(412, "PreconditionFailed");

    public static ProxyFault NotImplemented { get; } = new ProxyFault.Refuse(501, "NotImplemented");

    public static ProxyFault AccessDenied { get; } = new ProxyFault.Refuse(403, "AccessDenied");

    public static bool IsConditional(ProxiedRequest request) =>
        request.Headers.ContainsKey("If-Match") || request.Headers.ContainsKey("If-None-Match");

    /// <summary>Like Ceph, it compares If-Match with the unquoted ETag.</summary>
    public static ProxyFault? RejectsQuotedETags(ProxiedRequest request)
    {
        if (!request.Headers.TryGetValue("If-Match", out string? etag))
            return null;
        if (etag.StartsWith('"'))
            return PreconditionFailed;
        request.Headers["If-Match"] = $"\"{etag}\"";
        return null;
    }

    public static ProxyFault? LacksConditionalCopies(ProxiedRequest request) =>
        IsConditional(request) && (request.IsCopy || request.Method == "POST") ? NotImplemented : null;

    /// <summary>A policy that allows keys and listings only below some prefixes, and so denies a key that is missing.</summary>
    public static Func<ProxiedRequest, ProxyFault?> AllowsOnly(params string[] prefixes) =>
        request =>
        {
            string[] pathAndQuery = $"{request.Target}?".Split('?');
            string key = HttpUtility.ParseQueryString(pathAndQuery[1])["prefix"]
                ?? $"{pathAndQuery[0]}/".Split('/', 3)[2][..^1];
            return prefixes.Any(prefix => key.StartsWith(prefix, StringComparison.Ordinal))
                ? new ProxyFault.DenyIfMissing()
                : AccessDenied;
        };
}
