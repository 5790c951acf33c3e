using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Xml.Linq;

namespace DtiCluster.Testing;

/// <summary>
/// An S3 server on loopback, which starts when it is first needed: the mock moto, or MinIO if DTICLUSTER_TEST_S3=minio.
/// </summary>
public class S3Server : IDisposable
{
    /// <summary>Unlike Amazon, these servers put this many keys on one page.</summary>
    private const int MaxKeys = 100_000;

    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(2);

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly Lazy<int> port;
    private Process? process;
    private DirectoryInfo? data;

    public S3Server() => port = new(Start);

    public static bool IsMinio { get; } = Environment.GetEnvironmentVariable("DTICLUSTER_TEST_S3") == "minio";

    public static string Program => IsMinio ? "minio" : "moto_server";

    public int Port => port.Value;

    /// <summary>
    /// The environment variables that point the AWS SDK at a server with dummy keys, overriding the user's settings.
    /// </summary>
    public static Dictionary<string, string> Variables(string url) =>
        new()
        {
            ["AWS_ENDPOINT_URL"] = url,
            ["AWS_ENDPOINT_URL_S3"] = url,
            ["AWS_REGION"] = "us-east-1",
            ["AWS_ACCESS_KEY_ID"] = S3Signature.KeyId,
            ["AWS_SECRET_ACCESS_KEY"] = S3Signature.Secret,
            // MinIO accepts only the tokens that it has issued.
            ["AWS_SESSION_TOKEN"] = IsMinio ? "" : "DUMMYTOKEN",
            ["AWS_EC2_METADATA_DISABLED"] = "true",
        };

    /// <returns>The new bucket's name.</returns>
    public string NewBucket(bool isPublic = false)
    {
        string bucket = $"b{Guid.NewGuid():N}";
        Put(bucket, [], isPublic);
        if (isPublic && IsMinio)
            Send(HttpMethod.Put, $"/{bucket}?policy", Encoding.UTF8.GetBytes(PublicReadPolicy(bucket)));
        return bucket;
    }

    /// <param name="path">The bucket and the key.</param>
    public void Put(string path, byte[] bytes, bool isPublic = false) =>
        Send(HttpMethod.Put, Target(path), bytes, isPublic && !IsMinio);

    public byte[] Get(string path) => Send(HttpMethod.Get, Target(path));

    public void Delete(string path) => Send(HttpMethod.Delete, Target(path));

    /// <param name="listing">"list-type=2" for the objects, or "uploads" for the unfinished uploads.</param>
    public string[] Keys(string bucket, string listing = "list-type=2") =>
        [
            .. from element in XDocument
                .Load(new MemoryStream(Send(HttpMethod.Get, $"/{bucket}?{listing}&max-keys={MaxKeys}")))
                .Descendants()
            where element.Name.LocalName == "Key"
            select element.Value,
        ];

    public void Dispose()
    {
        process?.Kill(entireProcessTree: true);
        process?.WaitForExit();
        process?.Dispose();
        data?.Delete(recursive: true);
        http.Dispose();
        GC.SuppressFinalize(this);
    }

    protected virtual string FindProgram() => Program;

    private static string Target(string path) => $"/{string.Join('/', path.Split('/').Select(Uri.EscapeDataString))}";

    private static string PublicReadPolicy(string bucket) =>
        $$"""
            {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Principal": "*",
              "Action": ["s3:GetObject", "s3:ListBucket"], "Resource": ["arn:aws:s3:::{{bucket}}", "arn:aws:s3:::{{bucket}}/*"]}]}
            """;

    private byte[] Send(HttpMethod method, string target, byte[]? body = null, bool isPublic = false)
    {
        using var request = new HttpRequestMessage(method, $"http://127.0.0.1:{Port}{target}");
        Dictionary<string, string> headers = new() { ["Host"] = $"127.0.0.1:{Port}" };
        if (isPublic)
            headers["x-amz-acl"] = "public-read";
        S3Signature.Sign(method.Method, target, headers);
        foreach ((string name, string value) in headers)
            request.Headers.TryAddWithoutValidation(name, value);
        if (body is not null)
            request.Content = new ByteArrayContent(body)
            {
                Headers = { ContentType = new("application/octet-stream") },
            };
        using HttpResponseMessage response = http.Send(request).EnsureSuccessStatusCode();
        return response.Content.ReadAsByteArrayAsync().Result;
    }

    private int Start()
    {
        string program = FindProgram();
        int free;
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            free = ((IPEndPoint)probe.LocalEndpoint).Port;
        }

        data = Directory.CreateTempSubdirectory();
        string[] arguments = IsMinio
            ? ["server", "--address", $"127.0.0.1:{free}", "--certs-dir", $"{data}/certificates", $"{data}/buckets"]
            : ["-H", "127.0.0.1", "-p", $"{free}"];
        process = Process.Start(
            new ProcessStartInfo(program, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment =
                {
                    ["AWS_EC2_METADATA_DISABLED"] = "true",
                    ["MINIO_ROOT_USER"] = S3Signature.KeyId,
                    ["MINIO_ROOT_PASSWORD"] = S3Signature.Secret,
                    ["MINIO_BROWSER"] = "off",
                    ["MINIO_UPDATE"] = "off",
                },
            }
        )!;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        for (var clock = Stopwatch.StartNew(); ; Thread.Sleep(50))
        {
            try
            {
                // MinIO listens before it is ready.
                string target = IsMinio ? "/minio/health/cluster" : "/";
                http.GetAsync($"http://127.0.0.1:{free}{target}")
                    .GetAwaiter()
                    .GetResult()
                    .EnsureSuccessStatusCode()
                    .Dispose();
                return free;
            }
            catch (HttpRequestException) when (!process.HasExited && clock.Elapsed < StartTimeout)
            {
                // The server is still starting.
            }
        }
    }
}
