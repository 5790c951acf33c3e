using System.Net;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tiles;
using DtiCluster.Engine.Workers;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Tests.Support;
using DtiCluster.Server.Tiles;

namespace DtiCluster.Server.Tests.Tiles;

public sealed class TileTransferTests
{
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_worker_group_exchanges_tiles_without_mixing_up_rounds(bool tls)
    {
        const int Members = 3;
        const int Rounds = 12;
        using var folder = new TempFolder();
        NodeCertificates? certificates = tls ? Certificates(folder["ours"]) : null;
        using var transport = new TileClient(certificates);
        WorkerResources[] shops =
        [
            .. Enumerable.Range(0, Members).Select(_ => new WorkerResources(new(1, 1), "", transport)),
        ];
        TestHost[] hosts = await Task.WhenAll(shops.Select(resources => Serve(resources.Store, certificates)));
        var grant = new Grant("grant", [.. hosts.Select(host => new WorkerId("", "", UrlOf(host)))], 0);
        int received = 0;

        await Task.WhenAll(
                shops.Select(
                    (resources, rank) =>
                        Task.Factory.StartNew(() => Trade(resources, rank), TaskCreationOptions.LongRunning)
                )
            )
            .WaitAsync(Deadline);

        Assert.Equal(Members * (Members - 1) * Enumerable.Range(0, Rounds).Sum(round => round % 4), received);
        await Task.WhenAll(hosts.Select(host => host.DisposeAsync().AsTask()));
        Array.ForEach(shops, resources => resources.Dispose());

        static byte[] Part(int member, int round, int part) =>
            [.. Enumerable.Repeat((byte)(50 * member + round), 200_001 * part)];

        void Trade(WorkerResources resources, int rank)
        {
            using var group = new WorkerGroup(grant, rank, resources, (_, _) => { }, CancellationToken.None);

            // The offer reads the loop variable, just as a step's offer reads fields that change after the round.
            for (int round = 0; round < Rounds; round++)
            {
                IEnumerable<Want> wants =
                    from member in Enumerable.Range(0, Members).Except([rank])
                    from part in Enumerable.Range(0, round % 4).Reverse()
                    select new Want(member, part, bytes =>
                        Interlocked.Add(ref received, bytes.SequenceEqual(Part(member, round, part)) ? 1 : 0)
                    );
                group.Exchange(part => Part(rank, round, part), [.. wants]);
            }
        }
    }

    [Fact]
    public async Task Parts_are_made_no_faster_than_they_are_read()
    {
        const int Parts = 200;
        var store = new TileStore();
        byte[] part = new byte[1 << 20];
        int made = 0;
        int lead = 0;
        Task served = store.Offer("grant", 0, 1, _ =>
        {
            Interlocked.Increment(ref made);
            return part;
        });
        await using TestHost host = await Serve(store);
        using var client = new TileClient(null);

        await client.Fetch(
            UrlOf(host),
            new("grant", 0, 1, [.. Enumerable.Range(0, Parts)]),
            Slowly,
            CancellationToken.None
        );

        await served.WaitAsync(Deadline);
        Assert.InRange(lead, 0, Parts / 4);

        void Slowly(int index, ReadOnlyMemory<byte> _)
        {
            Thread.Sleep(index == 0 ? 500 : 0);
            lead = Math.Max(lead, made - index);
        }
    }

    [Fact]
    public async Task A_member_that_has_ended_rejects_requests()
    {
        var store = new TileStore();
        await using TestHost host = await Serve(store);
        using var client = new TileClient(null);
        Task waiting = client.Fetch(UrlOf(host), new("grant", 3, 1, [0]), (_, _) => { }, CancellationToken.None);

        store.Withdraw("grant");

        await Assert.ThrowsAsync<TransferException>(() => waiting.WaitAsync(Deadline));
    }

    [Fact]
    public async Task Tiles_are_refused_to_a_node_with_another_clusters_certificate()
    {
        using var folder = new TempFolder();
        NodeCertificates ours = Certificates(folder["ours"]);
        var store = new TileStore();
        _ = store.Offer("grant", 0, 1, _ => new byte[1]);
        await using TestHost host = await Serve(store, ours);
        using var stranger = new TileClient(Certificates(folder["theirs"]) with { Authorities = ours.Authorities });

        await Assert.ThrowsAsync<TransferException>(() =>
            stranger.Fetch(UrlOf(host), new("grant", 0, 1, [0]), (_, _) => { }, CancellationToken.None)
        );
        using HttpClient anonymous = host.Client(
            new() { CertificateChainPolicy = NodeCertificates.TrustPolicy(ours.Authorities) }
        );
        Assert.Equal(HttpStatusCode.Forbidden, (await anonymous.GetAsync($"{TileRoutes.Prefix}/grant/0/1")).StatusCode);
    }

    [Fact]
    public async Task One_flipped_bit_is_detected_before_any_data_is_delivered()
    {
        using var wire = new MemoryStream();
        await TileFrames.Write(wire, new byte[1000], CancellationToken.None);
        wire.GetBuffer()[500] ^= 1;
        wire.Position = 0;

        await Assert.ThrowsAsync<TransferException>(() =>
            TileFrames.Read(wire, _ => Assert.Fail("handed over"), CancellationToken.None)
        );
    }

    [Theory]
    [InlineData("", new int[0])]
    [InlineData("3-6,12,0-1,1", new[] { 3, 4, 5, 6, 12, 0, 1, 1 })]
    [InlineData("5-2", null)]
    [InlineData("-1", null)]
    [InlineData("0-2000000000", null)]
    public void Runs_of_parts_are_written_as_ranges(string text, int[]? parts)
    {
        Assert.Equal(parts, PartList.Parse(text));
        Assert.True(parts is null || PartList.Format(parts) == text);
    }

    private static NodeCertificates Certificates(string folder)
    {
        ClusterSecrets.Write(folder, [], DateTimeOffset.UtcNow.AddDays(1));
        return NodeCertificates.Load(folder);
    }

    private static Task<TestHost> Serve(TileStore store, NodeCertificates? certificates = null) =>
        TestHost.Start(TestHost.Loopback with { Certificates = certificates }, app => app.MapTiles(store));

    private static string UrlOf(TestHost host) => new Uri(host.Address, TileRoutes.Prefix).ToString();
}
