using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Xml.Linq;

namespace DtiCluster.Testing;

/// <summary>An S3 server on loopback, which starts when it is first needed.</summary>
public class Moto : IDisposable
{
    public const string Program = "moto_server";

    /// <summary>Unlike Amazon, moto lists so many on one page.</summary>
    private const int MostKeys = 100_000;

    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(2);

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly Lazy<int> port;
    private Process? process;

    public Moto()
    {
        port = new(Start);
        http.DefaultRequestHeaders.TryAddWithoutValidation(
            "Authorization",
            "AWS4-HMAC-SHA256 Credential=x/20260101/us-east-1/s3/aws4_request"
        );
    }

    public int Port => port.Value;

    /// <summary>What leads the AWS SDK to that server, with dummy keys, and past the user's own settings.</summary>
    public static Dictionary<string, string> Variables(string url) =>
        new()
        {
            ["AWS_ENDPOINT_URL"] = url,
            ["AWS_ENDPOINT_URL_S3"] = url,
            ["AWS_REGION"] = "us-east-1",
            ["AWS_ACCESS_KEY_ID"] = "DUMMYKEYID",
            ["AWS_SECRET_ACCESS_KEY"] = "DUMMYSECRET",
            ["AWS_SESSION_TOKEN"] = "DUMMYTOKEN",
            ["AWS_EC2_METADATA_DISABLED"] = "true",
        };

    /// <returns>Its name.</returns>
    public string NewBucket(bool isPublic = false)
    {
        string bucket = $"b{Guid.NewGuid():N}";
        Put(bucket, [], isPublic);
        return bucket;
    }

    /// <param name="path">The bucket and the key.</param>
    public void Put(string path, byte[] bytes, bool isPublic = false)
    {
        using var request = new HttpRequestMessage(HttpMethod.Put, Url(path)) { Content = new ByteArrayContent(bytes) };
        request.Content.Headers.ContentType = new("application/octet-stream");
        request.Headers.Add("x-amz-acl", isPublic ? "public-read" : "private");
        http.Send(request).EnsureSuccessStatusCode().Dispose();
    }

    public byte[] Get(string path) => http.GetByteArrayAsync(Url(path)).Result;

    public void Delete(string path) => http.DeleteAsync(Url(path)).Result.EnsureSuccessStatusCode().Dispose();

    /// <param name="listing">"list-type=2" for the objects, or "uploads" for the unfinished uploads.</param>
    public string[] Keys(string bucket, string listing = "list-type=2") =>
        [
            .. from element in XDocument
                .Parse(http.GetStringAsync($"{Url(bucket)}?{listing}&max-keys={MostKeys}").Result)
                .Descendants()
            where element.Name.LocalName == "Key"
            select element.Value,
        ];

    public void Dispose()
    {
        process?.Kill(entireProcessTree: true);
        process?.Dispose();
        http.Dispose();
        GC.SuppressFinalize(this);
    }

    protected virtual string FindProgram() => Program;

    private string Url(string path) =>
        $"http://127.0.0.1:{Port}/{string.Join('/', path.Split('/').Select(Uri.EscapeDataString))}";

    private int Start()
    {
        string program = FindProgram();
        int free;
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            free = ((IPEndPoint)probe.LocalEndpoint).Port;
        }

        process = Process.Start(
            new ProcessStartInfo(program, ["-H", "127.0.0.1", "-p", $"{free}"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["AWS_EC2_METADATA_DISABLED"] = "true" },
            }
        )!;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        for (var clock = Stopwatch.StartNew(); ; Thread.Sleep(50))
        {
            try
            {
                new TcpClient("127.0.0.1", free).Dispose();
                return free;
            }
            catch (SocketException) when (!process.HasExited && clock.Elapsed < LongestStart)
            {
                // Not yet.
            }
        }
    }
}
