using System.Net;
using System.Numerics;
using System.Runtime.InteropServices;
using DtiCluster.Contracts;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Extensions.Logging;
using Plane = DtiCluster.Rendering.Sections.Plane;

namespace DtiCluster.Server.Viewer;

/// <summary>
/// Serves the viewer's page and one output folder, on loopback. Requests can only select files from a fixed list.
/// </summary>
internal sealed class ViewerHost
{
    private const string Policy = "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'";

    // The size of the file cache. Two tensor fields and an image can be displayed at once.
    private const int FilesKept = 4;

    // More points would slow the rotation of the scene without a visible gain.
    private const long MaxPoints = 1_500_000;

    private readonly IStorage storage;
    private readonly ResultFolder folder;
    private readonly List<(string Key, Entry Stamp, object Read)> recent = [];

    private ViewerHost(IStorage storage, string root)
    {
        this.storage = storage;
        folder = new(storage, root);
    }

    /// <param name="port">The port, or 0 for any free one.</param>
    public static async Task<WebApplication> Start(IFileSystem storage, string root, int port)
    {
        if (storage.Describe(root).Kind != EntryKind.Folder)
            throw new InputException(root, "there is no such folder", "Give the output folder of a run.");
        var host = new ViewerHost(new ConfinedStorage(storage, [root]), root);
        WebApplicationBuilder builder = NodeHost.CreateBuilder(new WebSettings(IPAddress.Loopback.ToString(), port));
        builder.Logging.AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
        WebApplication app = builder.Build();
        app.UseNodeGuards();
        host.Map(app);
        try
        {
            await app.StartAsync();
            return app;
        }
        catch (Exception fault) when (fault is IOException or System.Net.Sockets.SocketException)
        {
            await app.DisposeAsync();
            throw new InputException(
                $"--port {port}",
                "it is in use, or you are not permitted to open it",
                "Choose another, or leave the option out."
            );
        }
    }

    private static IResult PageFile(HttpResponse response, string name)
    {
        response.Headers.ContentSecurityPolicy = Policy;
        Stream? content = typeof(ViewerHost).Assembly.GetManifestResourceStream($"viewer/{Path.GetFileName(name)}");
        return content is not null && new FileExtensionContentTypeProvider().TryGetContentType(name, out string? type)
            ? Results.Stream(content, type)
            : Results.NotFound();
    }

    private static async ValueTask<object?> Explain(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        try
        {
            return await next(context);
        }
        catch (Exception fault)
            when (fault is InputException or OutageException or IOException or UnauthorizedAccessException)
        {
            return Results.Text(
                fault.Message,
                statusCode: fault is FileNotFoundException
                    ? StatusCodes.Status404NotFound
                    : StatusCodes.Status422UnprocessableEntity
            );
        }
    }

    private static IResult Section(string plane, Func<Plane, byte[]?> read) =>
        Enum.TryParse(plane, ignoreCase: true, out Plane parsed) && read(parsed) is { } bytes
            ? Results.Bytes(bytes)
            : Results.NotFound();

    private void Map(WebApplication app)
    {
        app.MapGet("/", (HttpResponse response) => PageFile(response, "index.html"));
        app.MapGet("/page/{*name}", PageFile);
        RouteGroupBuilder data = app.MapGroup("/data").AddEndpointFilter(Explain);
        data.MapGet("/scans", () => folder.Scans);
        data.MapGet("/layout", (string file) => Field(file).Layout);
        data.MapGet("/section", (string file, string plane, int index) =>
            Section(plane, parsed => Field(file).Bytes(parsed, index))
        );
        data.MapGet("/image/layout", (string file, int volume) => Image(file, volume).Layout);
        data.MapGet("/image/section", (string file, int volume, string plane, int index) =>
            Section(plane, parsed => Image(file, volume).Bytes(parsed, index))
        );
        data.MapGet("/tracts", (string file) =>
            Results.Bytes(Points(TractogramFile.Read(storage, folder.FullPath(file))))
        );

        // Returns the points of evenly sampled streamlines, with a NaN after each streamline.
        static byte[] Points(Tractogram tractogram)
        {
            long stride = 1 + tractogram.Points / MaxPoints;
            Vector3[] points =
            [
                .. tractogram
                    .Lines.Where((_, i) => i % stride == 0)
                    .SelectMany(line => line.ToArray().Append(Tractogram.EndOfLine)),
            ];
            return MemoryMarshal.AsBytes(points.AsSpan()).ToArray();
        }
    }

    private SavedField Field(string file) =>
        Kept(file, $"tensors of {file}", () => new SavedField(storage, folder.FullPath(file)));

    private SavedImage Image(string file, int volume) =>
        Kept(file, $"volume {volume} of {file}", () => new SavedImage(storage, folder.ImageFilesOf(file), volume));

    /// <summary>Returns a file from the cache, unless a run has replaced it since it was read.</summary>
    private T Kept<T>(string file, string key, Func<T> read)
        where T : class
    {
        Entry stamp = storage.Describe(folder.FullPath(file));
        lock (recent)
        {
            T value = recent.Find(kept => kept.Key == key && kept.Stamp == stamp).Read as T ?? read();
            recent.RemoveAll(kept => kept.Key == key);
            recent.Add((key, stamp, value));
            recent.RemoveRange(0, Math.Max(recent.Count - FilesKept, 0));
            return value;
        }
    }
}
