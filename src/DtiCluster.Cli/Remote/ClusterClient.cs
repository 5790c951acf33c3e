using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;
using DtiCluster.Server.Guards;
using Microsoft.AspNetCore.Mvc;

namespace DtiCluster.Cli.Remote;

/// <summary>
/// A client of the job API. It throws an <see cref="InputException"/> if a request is rejected, or if an outage lasts
/// longer than the retry timeout.
/// </summary>
internal sealed class ClusterClient : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.5);

    private readonly HttpClient http;

    /// <param name="authorities">The certificate authorities to trust, or null for the system's.</param>
    public ClusterClient(Uri server, AccessToken? token, X509Certificate2Collection? authorities)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = !server.IsLoopback,
            AllowAutoRedirect = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
        };
        if (authorities is not null)
            handler.SslOptions.CertificateChainPolicy = NodeCertificates.TrustPolicy(authorities);
        http = new(handler) { BaseAddress = server, Timeout = TimeSpan.FromSeconds(30) };
        http.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token.Secret);
    }

    public Uri Server => http.BaseAddress!;

    /// <summary>How long a call is retried while the cluster does not respond.</summary>
    public TimeSpan RetryTimeout { get; set; }

    /// <summary>Called once per outage, with the reason for retrying.</summary>
    public Action<string>? OnOutage { get; set; }

    /// <summary>
    /// Submits a job. Every retry carries the same idempotency key, so a lost response creates no second job.
    /// </summary>
    public Task<Receipt> Submit(JobRequest request, CancellationToken cancellation)
    {
        string key = Guid.NewGuid().ToString();
        return Call<Receipt>(HttpMethod.Post, "jobs", cancellation, message =>
        {
            message.Headers.Add(JobApi.KeyHeader, key);
            message.Headers.ExpectContinue = true;
            message.Content = new ByteArrayContent(JsonSerializer.SerializeToUtf8Bytes(request, ApiJson.ForClients));
            message.Content.Headers.ContentType = new("application/json");
        });
    }

    public Task<JobPage> Jobs(CancellationToken cancellation, int offset = 0) =>
        Call<JobPage>(HttpMethod.Get, $"jobs?offset={offset}", cancellation);

    public Task<JobDescription> Job(string id, CancellationToken cancellation) =>
        Call<JobDescription>(HttpMethod.Get, PathOf(id), cancellation);

    public Task<JobDescription> Cancel(string id, CancellationToken cancellation) =>
        Call<JobDescription>(HttpMethod.Post, $"{PathOf(id)}/cancel", cancellation);

    public Task<SubjectPage> Subjects(string id, int offset, SubjectState? only, CancellationToken cancellation) =>
        Call<SubjectPage>(
            HttpMethod.Get,
            $"{PathOf(id)}/subjects?offset={offset}{(only is null ? "" : $"&state={only}")}",
            cancellation
        );

    public Task<SubjectPage> SubjectsWithWarnings(string id, CancellationToken cancellation) =>
        Call<SubjectPage>(HttpMethod.Get, $"{PathOf(id)}/subjects?warnings=true", cancellation);

    public Task<Node[]> Nodes(CancellationToken cancellation) => Call<Node[]>(HttpMethod.Get, "nodes", cancellation);

    public void Dispose() => http.Dispose();

    private static string PathOf(string id) =>
        id.Trim('.').Length > 0
            ? $"jobs/{Uri.EscapeDataString(id)}"
            : throw new InputException("<job>", "this is not a job id", "`dticluster status` lists the jobs.");

    private async Task<T> Call<T>(
        HttpMethod method,
        string path,
        CancellationToken cancellation,
        Action<HttpRequestMessage>? fill = null
    )
    {
        var outage = Stopwatch.StartNew();
        for (bool first = true; ; first = false)
        {
            string trouble;
            try
            {
                using var request = new HttpRequestMessage(method, $".{JobApi.Prefix}/{path}");
                fill?.Invoke(request);
                using HttpResponseMessage response = await http.SendAsync(request, cancellation);
                if (response.IsSuccessStatusCode)
                    return await Read<T>(response, cancellation) ?? throw NoCoordinator(response);
                string? detail = (await Read<ProblemDetails>(response, cancellation))?.Detail;
                trouble = response.StatusCode
                    is HttpStatusCode.BadGateway
                        or HttpStatusCode.ServiceUnavailable
                        or HttpStatusCode.GatewayTimeout
                    ? detail ?? $"{Server} answers {response.ReasonPhrase}."
                    : throw (detail is null ? NoCoordinator(response) : new(detail));
            }
            catch (HttpRequestException fault) when (fault.InnerException is AuthenticationException cause)
            {
                throw new InputException(
                    Server.ToString(),
                    $"no secure connection could be made ({cause.Message.TrimEnd('.')})",
                    "Give the cluster's ca.crt with --ca-file, and use a name that is in its certificate. "
                        + "A node without certificates takes http://."
                );
            }
            catch (Exception fault)
                when (fault is HttpRequestException or OperationCanceledException
                    && !cancellation.IsCancellationRequested
                )
            {
                trouble =
                    $"{Server} does not answer ({fault.GetBaseException().Message.TrimEnd('.')}). "
                    + "Check that a coordinator runs there, and whether it takes http:// or https://.";
            }

            if (outage.Elapsed >= RetryTimeout)
                throw new InputException(trouble);
            if (first)
                OnOutage?.Invoke(trouble);
            await Task.Delay(Pause, cancellation);
        }
    }

    private static async Task<T?> Read<T>(HttpResponseMessage response, CancellationToken cancellation)
    {
        try
        {
            return await response.Content.ReadFromJsonAsync<T>(ApiJson.ForClients, cancellation);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private InputException NoCoordinator(HttpResponseMessage response) =>
        new(
            Server.ToString(),
            $"its response (HTTP {(int)response.StatusCode}) did not come from a coordinator",
            "Give a coordinator's --http-port, not a worker's."
        );
}
