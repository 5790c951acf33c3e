namespace DtiCluster.Server.Guards;

/// <summary>
/// Access control for a node's routes. Each check returns an error response, or null to let the request pass.
/// </summary>
internal static class RequestGuards
{
    /// <summary>
    /// The size limit of a request body. A job is part of every message about its scans, so it must stay small.
    /// </summary>
    public const int MaxBodyBytes = 64 << 10;

    private const string Bearer = "Bearer ";

    /// <summary>
    /// Rejects cross-origin requests on every route, and disables content sniffing, caching and referrers.
    /// </summary>
    public static void UseNodeGuards(this WebApplication app)
    {
        WebSettings settings = app.Services.GetRequiredService<WebSettings>();
        app.Use(
            (context, next) =>
            {
                context.Response.Headers.XContentTypeOptions = "nosniff";
                context.Response.Headers.CacheControl = "no-store";
                context.Response.Headers["Referrer-Policy"] = "no-referrer";
                return (CheckHost(context.Request, settings) ?? CheckOrigin(context.Request))?.ExecuteAsync(context)
                    ?? next(context);
            }
        );
    }

    /// <summary>
    /// Maps routes for users. If a token is set, a request without it is rejected before its body is read.
    /// </summary>
    public static RouteGroupBuilder MapTokenGroup(this WebApplication app, string prefix)
    {
        WebSettings settings = app.Services.GetRequiredService<WebSettings>();
        settings.CheckApiIsSecured();
        return settings.Token is { } token
            ? app.Guard(prefix, context => Task.FromResult(CheckToken(context, token)))
            : app.MapGroup(prefix);
    }

    /// <summary>
    /// Maps routes for other nodes. Only these request a client certificate, which TLS must do before the body is read.
    /// </summary>
    public static RouteGroupBuilder MapPeerGroup(this WebApplication app, string prefix)
    {
        bool secured = app.Services.GetRequiredService<WebSettings>().Certificates is not null;
        return (secured ? app.Guard(prefix, CheckPeer) : app.MapGroup(prefix)).ExcludeFromDescription();
    }

    private static RouteGroupBuilder Guard(
        this WebApplication app,
        string prefix,
        Func<HttpContext, Task<IResult?>> check
    )
    {
        RouteGroupBuilder group = app.MapGroup(prefix);

        // An endpoint filter would run after the body has been parsed.
        ((IEndpointConventionBuilder)group).Finally(endpoint =>
        {
            RequestDelegate handle = endpoint.RequestDelegate!;
            endpoint.RequestDelegate = async context =>
                await (await check(context) is { } refusal ? refusal.ExecuteAsync(context) : handle(context));
        });
        return group;
    }

    /// <summary>
    /// Blocks DNS rebinding, in which a page points its own domain at 127.0.0.1. The Host header reveals that domain.
    /// </summary>
    private static IResult? CheckHost(HttpRequest request, WebSettings settings) =>
        settings is { IsLoopback: true, Token: null } && !WebSettings.NamesLoopback(request.Host.Host)
            ? Refuse(
                StatusCodes.Status403Forbidden,
                "A node without a token answers only as localhost. Use that name, or give the node a token."
            )
            : null;

    /// <summary>Checks the Origin header. The scheme is ignored, because a reverse proxy may terminate TLS.</summary>
    private static IResult? CheckOrigin(HttpRequest request) =>
        request.Headers.Origin is []
        || (
            Uri.TryCreate(request.Headers.Origin, UriKind.Absolute, out Uri? origin)
            && origin.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
        )
            ? null
            : Refuse(StatusCodes.Status403Forbidden, "Pages from other origins may not call this node.");

    private static IResult? CheckToken(HttpContext context, AccessToken token)
    {
        string offered = context.Request.Headers.Authorization.ToString();
        if (
            offered.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
            && AccessToken.AreEqual(offered[Bearer.Length..], token.Secret)
        )
            return null;
        context.Response.Headers.WWWAuthenticate = Bearer.Trim();
        return Refuse(
            StatusCodes.Status401Unauthorized,
            $"{(offered.Length == 0 ? "This cluster needs its token" : "That is not this cluster's token")}. Set {AccessToken.Variable}, "
                + "or give --token-file."
        );
    }

    /// <summary>
    /// Requires a client certificate. Kestrel returns one only if the cluster's authority has signed it.
    /// </summary>
    private static async Task<IResult?> CheckPeer(HttpContext context)
    {
        try
        {
            if (await context.Connection.GetClientCertificateAsync(context.RequestAborted) is not null)
                return null;
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // If the certificate cannot be requested, the platform's TLS library throws an exception of a non-public
            // type.
        }

        context.Response.Headers.Connection = "close";
        return Refuse(
            StatusCodes.Status403Forbidden,
            "This route is only for the cluster's nodes, and requires their client certificate."
        );
    }

    private static IResult Refuse(int status, string why) => Results.Problem(why, statusCode: status);
}
