using System.Net.Sockets;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tiles;
using DtiCluster.Server.Guards;

namespace DtiCluster.Server.Tiles;

/// <summary>
/// Fetches tiles from other workers. It has no timeout, since a peer may compute for minutes. Instead, the coordinator
/// stops a worker group that has lost a member.
/// </summary>
internal sealed class TileClient(NodeCertificates? certificates) : ITileTransport, IDisposable
{
    private readonly HttpClient http = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            ConnectCallback = Connect,
            SslOptions = certificates?.ClientOptions() ?? new(),
        }
    )
    {
        Timeout = Timeout.InfiniteTimeSpan,
    };

    public async Task Fetch(
        string tileUrl,
        TileRequest request,
        Action<int, ReadOnlyMemory<byte>> receive,
        CancellationToken cancellation
    )
    {
        using var message = new HttpRequestMessage(
            HttpMethod.Get,
            $"{tileUrl}/{request.GrantId}/{request.Round}/{request.Visitor}"
        );
        message.Headers.Add(PartList.Header, PartList.Format(request.Parts));
        try
        {
            using HttpResponseMessage response = await http.SendAsync(
                message,
                HttpCompletionOption.ResponseHeadersRead,
                cancellation
            );
            await using Stream body = await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(cancellation);
            for (int i = 0; i < request.Parts.Count; i++)
                await TileFrames.Read(body, part => receive(i, part), cancellation);
        }
        catch (Exception fault)
            when (fault is HttpRequestException or IOException or OperationCanceledException
                && !cancellation.IsCancellationRequested
            )
        {
            throw new TransferException(
                $"tiles could not be fetched from {tileUrl} ({fault.GetBaseException().Message.TrimEnd('.')})",
                fault
            );
        }
    }

    public void Dispose() => http.Dispose();

    /// <summary>Keep-alive probes end a wait on a connection that a firewall has silently dropped.</summary>
    private static async ValueTask<Stream> Connect(SocketsHttpConnectionContext context, CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 10);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 2);
            await socket.ConnectAsync(context.DnsEndPoint, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
