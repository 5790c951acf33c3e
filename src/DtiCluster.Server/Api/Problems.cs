using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Engine.Nodes;
using DtiCluster.Formats.Text;
using DtiCluster.Server.Guards;

namespace DtiCluster.Server.Api;

/// <summary>Converts every rejection to an RFC 9457 problem whose detail is written for the user.</summary>
internal static class Problems
{
    public static BadHttpRequestException NoSuchJob(string id) =>
        new($"There is no job {Prose.Quote(id)}. `dticluster status` lists the jobs.", StatusCodes.Status404NotFound);

    public static async Task Explain(HttpContext context, RequestDelegate next)
    {
        (int Status, string Detail)? problem;
        try
        {
            await next(context);
            problem = context.Response.HasStarted ? null : OfBareStatus(context.Response.StatusCode);
        }
        catch (Exception fault) when (!context.Response.HasStarted && Of(fault) is { } known)
        {
            problem = known;
        }

        if (problem is var (status, detail))
            await Results.Problem(detail, statusCode: status).ExecuteAsync(context);
    }

    private static (int, string)? Of(Exception fault) =>
        fault switch
        {
            InputException => (StatusCodes.Status400BadRequest, fault.Message),
            ClusterUnavailableException or OutageException => (StatusCodes.Status503ServiceUnavailable, fault.Message),
            BadHttpRequestException { InnerException: JsonException json } => (
                StatusCodes.Status400BadRequest,
                $"The body is not a valid job request, at {json.Path}: {json.Message}"
            ),
            BadHttpRequestException bad => (bad.StatusCode, bad.Message),
            _ => null,
        };

    private static (int, string)? OfBareStatus(int status) =>
        status switch
        {
            StatusCodes.Status413PayloadTooLarge => (
                status,
                $"A request is limited to {RequestGuards.MaxBodyBytes >> 10} KiB. List the subjects in a manifest instead."
            ),
            StatusCodes.Status415UnsupportedMediaType => (status, "Send the body as application/json."),
            StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed => (
                status,
                $"There is no such route. {JobApi.Prefix}/openapi.json lists them."
            ),
            _ => null,
        };
}
