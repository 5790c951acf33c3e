using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets.Objects;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Storage.Stamps;

namespace DtiCluster.Storage.Tests;

[Collection(nameof(S3Fixture))]
public sealed class BucketStorageTests(S3Fixture s3)
{
    private const int MinPartBytes = 5 << 20;

    [SkippableFact]
    public void Keys_look_like_files_and_folders_across_pages()
    {
        using var link = new BucketLink(s3, BucketLink.Quick with { KeysPerPage = 2 });
        string bucket = s3.NewBucket();
        foreach (
            string key in (string[])["d/", "d/a b+%41#?é.txt", "d/b/1", "d/b/2", "d/b.txt", "d/empty/", "d/z", "dz"]
        )
            s3.Put($"{bucket}/{key}", []);
        string folder = $"s3://{bucket}/d";

        IReadOnlyList<string> entries = link.Storage.List(folder);
        Assert.Equal(
            ["a b+%41#?é.txt", "b", "b.txt", "empty", "z"],
            entries.Select(path => path[(folder.Length + 1)..])
        );
        Assert.Equal(3, link.Proxy.Log.Count);
        Assert.Equal(
            "File Folder File Folder File Missing Folder",
            string.Join(
                ' ',
                entries.Append($"{folder}/a").Append($"s3://{bucket}").Select(path => link.Storage.Describe(path).Kind)
            )
        );
        Assert.Empty(ReadAll(link, entries[0]));
        Assert.Empty(link.Storage.List($"{folder}/none"));
        Assert.Throws<FileNotFoundException>(() => link.Storage.OpenRead($"{folder}/none"));
    }

    [SkippableFact]
    public void A_reader_fetches_ranges_of_one_version()
    {
        using var link = new BucketLink(s3);
        (string address, byte[] bytes) = Stored(1 << 20);
        using Stream stream = link.Storage.OpenRead(address);
        stream.Position = 900_000;
        Assert.Equal(bytes[900_000], stream.ReadByte());
        Assert.Equal(
            ["bytes=0-65535", "bytes=900000-965535"],
            link.Proxy.Log.Select(request => request.Headers["Range"])
        );

        string version = link.Storage.Describe(address).Version;
        s3.Put(address[StoragePath.Scheme.Length..], new byte[bytes.Length]);
        stream.Position = 500_000;
        Assert.Throws<ConditionException>(() => stream.ReadByte());
        Assert.NotEqual(version, link.Storage.Describe(address).Version);
    }

    [SkippableFact]
    public void An_object_is_downloaded_only_to_compare_it_with_the_hash_of_a_file()
    {
        using var link = new BucketLink(s3);
        using var folder = new TempFolder();
        (string address, byte[] bytes) = Stored(1000);
        (string duplicate, _) = Stored(1000);
        var stamper = new FileStamper(link.Storage, "", []);

        FileStamp stamp = stamper.Stamp(address);
        Assert.NotNull(stamper.Confirm(stamp, duplicate, mayRead: true));
        s3.Put(duplicate[StoragePath.Scheme.Length..], new byte[bytes.Length]);
        Assert.Null(stamper.Confirm(stamp, duplicate, mayRead: true));

        File.WriteAllBytes(folder["file"], bytes);
        FileStamp local = new FileStamper(LocalStorage.Instance, folder.Root, []).Stamp("file");
        Assert.Null(stamper.Confirm(local, address, mayRead: false));
        Assert.DoesNotContain(link.Proxy.Log, request => request.Method == "GET");
        Assert.NotNull(stamper.Confirm(local, address, mayRead: true));
    }

    [SkippableFact]
    public void A_large_file_is_uploaded_and_copied_in_parts()
    {
        using var link = new BucketLink(
            s3,
            BucketLink.Quick with
            {
                PartBytes = MinPartBytes,
                CopyPartBytes = MinPartBytes,
            }
        );
        string bucket = s3.NewBucket();
        byte[] bytes = Noise(2 * MinPartBytes + 1);
        using (Stream stream = link.Storage.Create($"s3://{bucket}/a"))
            stream.Write(bytes);
        Entry before = link.Storage.Describe($"s3://{bucket}/a");
        link.Storage.Move($"s3://{bucket}/a", $"s3://{bucket}/b");

        Assert.Equal(
            [false, false, false, true, true, true],
            link.Proxy.Log.Where(request => request.Target.Contains("partNumber")).Select(request => request.IsCopy)
        );
        Assert.Equal(before, link.Storage.Describe($"s3://{bucket}/b"));
        Assert.True(bytes.SequenceEqual(ReadAll(link, $"s3://{bucket}/b")));
    }

    [SkippableFact]
    public void An_upload_that_fails_leaves_no_object_and_no_parts()
    {
        using var link = new BucketLink(s3, BucketLink.Impatient with { PartBytes = MinPartBytes });
        string bucket = s3.NewBucket();
        link.Proxy.Rule = request => request.Target.Contains("partNumber=2") ? ProxyFault.Throttle : null;
        using (Stream stream = link.Storage.Create($"s3://{bucket}/a"))
        {
            Assert.Throws<OutageException>(() => stream.Write(new byte[2 * MinPartBytes + 1]));
            link.Proxy.Rule = _ => null;
            Assert.Equal(["a"], s3.Keys(bucket, "uploads"));
        }

        Assert.Empty(s3.Keys(bucket).Concat(s3.Keys(bucket, "uploads")));
    }

    [SkippableFact]
    public void Requests_survive_throttling_stalls_and_truncated_responses()
    {
        BucketSettings settings = BucketLink.Quick with
        {
            Stall = TimeSpan.FromMilliseconds(100),
            FirstContact = TimeSpan.FromMinutes(1),
        };
        using var link = new BucketLink(s3, settings);
        (string address, byte[] bytes) = Stored(100_000);
        Queue<ProxyFault> faults = new([
            ProxyFault.Throttle,
            new ProxyFault.Refuse(429, "TooManyRequests"),
            new ProxyFault.Refuse(500, "InternalError"),
            new ProxyFault.LoseAnswer(),
            new ProxyFault.CutBody(Stalls: false),
            new ProxyFault.Stall(),
            new ProxyFault.CutBody(Stalls: true),
        ]);
        link.Proxy.Rule = _ => faults.TryDequeue(out ProxyFault? fault) ? fault : null;
        Assert.Equal(bytes, ReadAll(link, address));
        Assert.Empty(faults);
    }

    [SkippableTheory]
    [InlineData(503, "SlowDown", "answers 503 SlowDown. Check the network")]
    [InlineData(403, "InvalidAccessKeyId", "access is denied (403 InvalidAccessKeyId). Check that the keys")]
    [InlineData(404, "NoSuchBucket", "has no bucket named none")]
    [InlineData(400, $"No {S3Signature.KeyId}", "refuses the request (400)")]
    public void An_error_names_its_cause_and_never_a_credential(int status, string code, string expected)
    {
        using var link = new BucketLink(s3, BucketLink.Impatient);
        link.Proxy.Rule = request => new ProxyFault.Refuse(status, code, request.Headers["Authorization"]);
        Exception fault = Assert.ThrowsAny<Exception>(() => link.Storage.List("s3://none/a"));
        Assert.IsType(status == 503 ? typeof(OutageException) : typeof(InputException), fault);
        Assert.Contains(expected, fault.Message);
        Assert.DoesNotContain(S3Signature.KeyId, fault.ToString());
    }

    [SkippableFact]
    public void A_403_for_a_missing_key_is_treated_as_missing()
    {
        using var link = new BucketLink(s3);
        (string address, _) = Stored(1);
        link.Proxy.Rule = request => request.Method == "HEAD" ? new ProxyFault.Refuse(403, "") : null;
        Assert.Equal(EntryKind.Missing, link.Storage.Describe(address[..^1]).Kind);
        Assert.Throws<InputException>(() => link.Storage.Describe(address));
    }

    [SkippableFact]
    public void A_bucket_is_followed_to_its_region()
    {
        using var link = new BucketLink(s3);
        (string address, byte[] bytes) = Stored(10);
        link.Proxy.Rule = request =>
            request.Headers["Authorization"].Contains("/eu-north-1/")
                ? null
                : new ProxyFault.Refuse(301, "PermanentRedirect", Header: "x-amz-bucket-region: eu-north-1");
        Assert.Equal(10, link.Storage.Describe(address).Length);
        Assert.Equal(bytes, ReadAll(link, address));
        Assert.Equal(3, link.Proxy.Log.Count);
    }

    /// <summary>This test asks the SDK for a request's endpoint, and sends nothing.</summary>
    [Fact]
    public void Setting_a_region_does_not_override_the_endpoint()
    {
        Dictionary<string, string> variables = S3Server.Variables("http://127.0.0.1:1");
        var before = variables.Keys.ToDictionary(name => name, Environment.GetEnvironmentVariable);
        try
        {
            variables.ToList().ForEach(variable => Environment.SetEnvironmentVariable(variable.Key, variable.Value));
            Amazon.Runtime.FallbackRegionFactory.Reset();
            var request = new Amazon.S3.Model.GetObjectRequest { BucketName = "study", Key = "a" };
            Assert.Equal(
                "http://127.0.0.1:1/study/",
                S3Clients.FromEnvironment().For("study").DetermineServiceOperationEndpoint(request).URL
            );
        }
        finally
        {
            before.ToList().ForEach(variable => Environment.SetEnvironmentVariable(variable.Key, variable.Value));
        }
    }

    private static byte[] Noise(int length)
    {
        var bytes = new byte[length];
        new Random(1).NextBytes(bytes);
        return bytes;
    }

    private static byte[] ReadAll(BucketLink link, string address)
    {
        using Stream stream = link.Storage.OpenRead(address);
        using var copy = new MemoryStream();
        stream.CopyTo(copy);
        return copy.ToArray();
    }

    private (string Address, byte[] Bytes) Stored(int length)
    {
        string path = $"{s3.NewBucket()}/file";
        byte[] bytes = Noise(length);
        s3.Put(path, bytes);
        return (StoragePath.Scheme + path, bytes);
    }
}
