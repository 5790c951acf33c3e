using DtiCluster.Server.Guards;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace DtiCluster.Server.Hosting;

/// <summary>
/// The parts that every node has, whatever its role: a web server, logging, health probes and metrics.
/// </summary>
internal static class NodeHost
{
    public const int MaxHeaderBytes = 16 << 10;

    /// <summary>
    /// Starts from an empty builder, so that no appsettings.json or ASPNETCORE_URLS can open another port.
    /// </summary>
    public static WebApplicationBuilder CreateBuilder(WebSettings settings)
    {
        settings.CheckPeersAreSecured();
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, settings));
        builder.Services.AddSingleton(settings).AddRoutingCore();
        builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("dticluster", serviceVersion: Product.Version))
            .WithMetrics(metrics => metrics.AddMeter(Product.Name, "System.Runtime").AddPrometheusExporter());
        Log(builder.Logging, settings.JsonLogs);
        return builder;
    }

    /// <summary>
    /// Maps the probes and metrics. Liveness depends on neither the actors nor the compute threads, so a busy node is
    /// never reported as dead.
    /// </summary>
    /// <param name="ready">Returns whether the node is ready for work.</param>
    public static void MapProbes(this WebApplication app, Func<bool> ready)
    {
        RouteGroupBuilder probes = app.MapGroup("").ExcludeFromDescription();
        probes.MapGet("/healthz/live", () => "live\n");
        probes.MapGet("/healthz/ready", () =>
            ready()
                ? Results.Text("ready\n")
                : Results.Text("not ready\n", statusCode: StatusCodes.Status503ServiceUnavailable)
        );
        probes.MapPrometheusScrapingEndpoint("/metrics");
    }

    private static void Listen(KestrelServerOptions kestrel, WebSettings settings)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = RequestGuards.MaxBodyBytes;
        kestrel.Limits.MaxRequestHeadersTotalSize = MaxHeaderBytes;
        kestrel.Listen(settings.BindAddress, settings.Port, listener =>
        {
            // HTTP/2 cannot ask for a client's certificate once the route is known.
            listener.Protocols = HttpProtocols.Http1;
            if (settings.Certificates is { } certificates)
            {
                listener.UseHttps(
                    new HttpsConnectionAdapterOptions
                    {
                        ServerCertificate = certificates.Certificate,
                        ClientCertificateMode = ClientCertificateMode.DelayCertificate,
                        ClientCertificateValidation = (peer, _, _) => certificates.Trusts(peer),
                        OnAuthenticate = (_, tls) =>
                            tls.CertificateChainPolicy = NodeCertificates.TrustPolicy(certificates.Authorities),
                    }
                );
            }
        });
    }

    private static void Log(ILoggingBuilder logging, bool json)
    {
        const string Time = "yyyy-MM-ddTHH:mm:ss.fffZ";

        // Below the warning level, ASP.NET Core logs each request's URL, and a report's URL grants access to the
        // report.
        logging.AddFilter("Microsoft", LogLevel.Warning);
        logging.Configure(options => options.ActivityTrackingOptions = ActivityTrackingOptions.None);
        if (json)
            logging.AddJsonConsole(console => (console.UseUtcTimestamp, console.TimestampFormat) = (true, Time));
        else
            logging.AddSimpleConsole(console =>
            {
                console.UseUtcTimestamp = true;
                console.TimestampFormat = Time + " ";
                console.SingleLine = true;
            });
    }
}
