using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace DtiCluster.Testing;

/// <summary>A request's first line and headers, which a rule may change.</summary>
internal sealed record ProxiedRequest(string Method, string Target, Dictionary<string, string> Headers)
{
    public bool IsCopy => Headers.ContainsKey("x-amz-copy-source");
}

/// <summary>A fault that the proxy injects in place of a normal response.</summary>
internal abstract record ProxyFault
{
    public static ProxyFault Throttle { get; } = new Refuse(503, "SlowDown");

    /// <param name="Header">An additional header line of the response.</param>
    public sealed record Refuse(int Status, string Code, string Message = "", string Header = "Server: proxy")
        : ProxyFault;

    /// <summary>The request is neither forwarded nor answered.</summary>
    public sealed record Stall : ProxyFault;

    /// <summary>The server executes the request, but the connection closes without a response.</summary>
    public sealed record LoseAnswer : ProxyFault;

    /// <summary>The request is passed on, but an answer of 404 becomes 403, as under a policy for some prefixes.</summary>
    public sealed record DenyIfMissing : ProxyFault;

    /// <summary>Half of the response body arrives, and then the connection closes or stalls.</summary>
    public sealed record CutBody(bool Stalls) : ProxyFault;
}

/// <summary>
/// An HTTP proxy in front of a port on loopback, which fails as its rule says. It passes requests on to moto one
/// at a time, since moto does not check a condition and write in one step.
/// </summary>
internal sealed class FaultyProxy : IDisposable
{
    private static readonly SemaphoreSlim Turns = new(S3Server.IsMinio ? int.MaxValue : 1);

    private readonly TcpListener listener;
    private readonly int serverPort;

    /// <param name="listener">The socket to listen on; by default, a free port on loopback.</param>
    public FaultyProxy(int serverPort, TcpListener? listener = null)
    {
        this.serverPort = serverPort;
        this.listener = listener ??= new(IPAddress.Loopback, 0);
        listener.Start();
        Url = $"http://{listener.LocalEndpoint}";
        _ = Task.Run(Accept);
    }

    public string Url { get; }

    /// <summary>Chooses the fault for a request, or null to forward it. It may block to delay the request.</summary>
    public Func<ProxiedRequest, ProxyFault?> Rule { get; set; } = _ => null;

    public ConcurrentQueue<ProxiedRequest> Log { get; } = [];

    private static ReadOnlySpan<byte> EndOfHead => "\r\n\r\n"u8;

    public void Dispose() => listener.Dispose();

    private static (ProxiedRequest Request, byte[] Body) Read(Stream stream, Stream replies)
    {
        List<byte> head = [];
        while (head is not [.., (byte)'\r', (byte)'\n', (byte)'\r', (byte)'\n'])
            head.Add(stream.ReadByte() is >= 0 and var next ? (byte)next : throw new EndOfStreamException());
        string[] lines = Encoding.Latin1.GetString([.. head]).Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
        var headers = lines[1..]
            .Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .ToDictionary(pair => pair[0], pair => pair[1], StringComparer.OrdinalIgnoreCase);
        if (headers.Remove("Expect"))
            replies.Write("HTTP/1.1 100 Continue\r\n\r\n"u8);
        headers["Connection"] = "close";
        var body = new byte[int.Parse(headers.GetValueOrDefault("Content-Length", "0"), CultureInfo.InvariantCulture)];
        stream.ReadExactly(body);
        return (new(lines[0].Split(' ')[0], lines[0].Split(' ')[1], headers), body);
    }

    private static byte[] Answer(ProxiedRequest request, ProxyFault.Refuse refusal)
    {
        string body =
            request.Method == "HEAD"
                ? ""
                : $"<Error><Code>{refusal.Code}</Code><Message>{refusal.Message}</Message></Error>";
        return Encoding.Latin1.GetBytes(
            $"HTTP/1.1 {refusal.Status} Refused\r\n{refusal.Header}\r\nConnection: close\r\nContent-Length: {body.Length}\r\n\r\n{body}"
        );
    }

    private async Task Accept()
    {
        try
        {
            while (true)
            {
                TcpClient client = await listener.AcceptTcpClientAsync();
                new Thread(() => Serve(client)) { IsBackground = true }.Start();
            }
        }
        catch (Exception fault) when (fault is SocketException or InvalidOperationException)
        {
            // The proxy has been disposed.
        }
    }

    private void Serve(TcpClient client)
    {
        try
        {
            using TcpClient owned = client;
            client.NoDelay = true;
            NetworkStream stream = client.GetStream();
            (ProxiedRequest request, byte[] body) = Read(new BufferedStream(stream), stream);
            Log.Enqueue(request);
            string[] before = [.. request.Headers.Values];
            ProxyFault? fault = Rule(request);
            if (!request.Headers.Values.SequenceEqual(before))
                S3Signature.Sign(request.Method, request.Target, request.Headers);
            byte[] answer = fault switch
            {
                ProxyFault.Refuse refusal => Answer(request, refusal),
                ProxyFault.Stall => [],
                _ => PassOn(request, body),
            };
            if (fault is ProxyFault.DenyIfMissing && Encoding.Latin1.GetString(answer).Split(' ', 3) is [_, "404", ..])
                answer = Answer(request, new(403, "AccessDenied"));
            int bodyBytes = answer.Length - answer.AsSpan().IndexOf(EndOfHead) - EndOfHead.Length;
            if (fault is not ProxyFault.LoseAnswer)
                stream.Write(answer.AsSpan(..^(fault is ProxyFault.CutBody ? bodyBytes / 2 : 0)));
            if (fault is ProxyFault.Stall or ProxyFault.CutBody { Stalls: true })
                stream.CopyTo(Stream.Null);
        }
        catch (Exception fault) when (fault is IOException or SocketException)
        {
            // The client has given up, or the test is over.
        }
    }

    private byte[] PassOn(ProxiedRequest request, byte[] body)
    {
        string headers = string.Concat(request.Headers.Select(header => $"{header.Key}: {header.Value}\r\n"));
        Turns.Wait();
        try
        {
            using var server = new TcpClient("127.0.0.1", serverPort) { NoDelay = true };
            NetworkStream stream = server.GetStream();
            stream.Write([
                .. Encoding.Latin1.GetBytes($"{request.Method} {request.Target} HTTP/1.0\r\n{headers}\r\n"),
                .. body,
            ]);

            // Moto waits for the end of the input, which MinIO takes for a cancelled request.
            if (!S3Server.IsMinio)
                server.Client.Shutdown(SocketShutdown.Send);
            using var answer = new MemoryStream();
            stream.CopyTo(answer);
            return answer.ToArray();
        }
        finally
        {
            Turns.Release();
        }
    }
}
