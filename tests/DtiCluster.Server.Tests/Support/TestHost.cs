using System.Net.Security;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Server.Tests.Support;

/// <summary>A node's real web host on a loopback port, with the routes and services that a test gives it.</summary>
internal sealed class TestHost(WebApplication app) : IAsyncDisposable
{
    public static WebSettings Loopback { get; } = new("127.0.0.1", Port: 0);

    public Uri Address { get; } = new(app.Urls.Single());

    public static async Task<TestHost> Start(
        WebSettings settings,
        Action<WebApplication> map,
        Action<IServiceCollection>? services = null
    )
    {
        WebApplicationBuilder builder = NodeHost.CreateBuilder(settings);
        builder.Logging.ClearProviders();
        services?.Invoke(builder.Services);
        WebApplication app = builder.Build();
        app.UseNodeGuards();
        map(app);
        await app.StartAsync();
        return new(app);
    }

    public HttpClient Client(SslClientAuthenticationOptions? tls = null) =>
        new(new SocketsHttpHandler { UseProxy = false, SslOptions = tls ?? new() }) { BaseAddress = Address };

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync();
        await app.DisposeAsync();
    }
}
