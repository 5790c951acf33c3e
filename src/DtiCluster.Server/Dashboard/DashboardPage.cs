using Microsoft.AspNetCore.StaticFiles;

namespace DtiCluster.Server.Dashboard;

/// <summary>
/// Serves the embedded files of Page/. They need no token, because all their data comes from the API.
/// </summary>
internal static class DashboardPage
{
    private const string Policy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly FileExtensionContentTypeProvider Types = new();

    public static void Map(RouteGroupBuilder pages)
    {
        pages.MapGet("/", (HttpResponse response) => Serve("index.html", response));
        pages.MapGet("/dashboard/{file}", Serve);
    }

    public static string ContentTypeOf(string file) =>
        Types.TryGetContentType(file, out string? type) ? type : "application/octet-stream";

    private static IResult Serve(string file, HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = Policy;
        return typeof(DashboardPage).Assembly.GetManifestResourceStream($"dashboard/{file}") is { } content
            ? Results.Stream(content, ContentTypeOf(file))
            : Results.NotFound();
    }
}
