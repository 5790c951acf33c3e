using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using DtiCluster.Contracts;
using DtiCluster.Server.Api;
using DtiCluster.Server.Dashboard;
using DtiCluster.Server.Guards;

namespace DtiCluster.Server.Hosting;

/// <summary>The routes that only a coordinator serves: the API, the dashboard and the jobs' reports.</summary>
internal static class CoordinatorWeb
{
    /// <summary>
    /// Adds the services of these routes. They require the cluster and the confined storage to be registered.
    /// </summary>
    public static void AddCoordinatorWeb(this IServiceCollection services) =>
        services
            .AddSingleton<JobApi>()
            .AddSingleton<Admission>()
            .AddSingleton<ReportLinks>()
            .AddOpenApi(ApiDescription.Configure)
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
            .ConfigureHttpJsonOptions(json =>
                ApiJson.Configure(json.SerializerOptions).TypeInfoResolver =
                    new DefaultJsonTypeInfoResolver().WithAddedModifier(RefuseMisspeltFields)
            );

    public static void MapCoordinator(this WebApplication app)
    {
        app.Use(Problems.Explain);
        RouteGroupBuilder api = app.MapTokenGroup(JobApi.Prefix);
        api.MapOpenApi("/openapi.json");
        app.Services.GetRequiredService<JobApi>().Map(api);

        RouteGroupBuilder pages = app.MapGroup("").ExcludeFromDescription();
        DashboardPage.Map(pages);
        app.Services.GetRequiredService<ReportLinks>().Map(pages);
    }

    private static void RefuseMisspeltFields(JsonTypeInfo type)
    {
        if (type.Type == typeof(JobRequest))
            type.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
    }
}
