namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>
/// Tries every operation that a commit needs on two small objects, so that an unsuitable server or missing permission
/// is reported before any scan is computed. It adapts to a server only where that keeps the store's guarantees.
/// </summary>
internal sealed class ServerProbe
{
    private const string WrongETag = "\"00000000000000000000000000000000\"";
    private const string IgnoresConditions =
        "ignores conditional writes, so two jobs could overwrite each other's results";

    private readonly ObjectClient objects;
    private readonly string root;
    private readonly string folder;

    private ServerProbe(ObjectClient objects, string root)
    {
        this.objects = objects;
        this.root = root;
        folder = $"{root}/{IResultStore.Hidden}/probes/{UniqueName.New()}";
    }

    private string Original => $"{folder}/original";

    private string Duplicate => $"{folder}/copy";

    /// <summary>Probes an output folder, and tells the client the dialect of its bucket.</summary>
    public static void Run(ObjectClient objects, string root) =>
        objects.Dialects[StoragePath.Split(root).Bucket] = new ServerProbe(objects, root).FindDialect();

    /// <summary>
    /// Probes unless this process knows the dialect: a job's items may run on another node than its session.
    /// </summary>
    public static void RunOnce(ObjectClient objects, string root)
    {
        if (!objects.Dialects.ContainsKey(StoragePath.Split(root).Bucket))
            Run(objects, root);
    }

    private ServerDialect FindDialect()
    {
        string operation = "multipart uploads";
        try
        {
            UploadInParts();
            operation = "listings (ListObjectsV2)";
            if (objects.First(Original) != Original)
                throw Unsuitable("does not list an object at once after it was written");
            operation = "conditional writes";
            ServerDialect dialect = ProbeUploads();
            operation = "copies";
            return dialect with { HasConditionalCopies = ProbeCopies(dialect) };
        }
        catch (UnsupportedRequestException)
        {
            throw Unsuitable($"does not implement {operation}");
        }
        finally
        {
            objects.Delete(Original);
            objects.Delete(Duplicate);
        }
    }

    /// <summary>Large results need multipart uploads, which some policies and servers do not allow.</summary>
    private void UploadInParts()
    {
        string version = UniqueName.New();
        using var upload = new MultipartUpload(objects.Requests, Original, version);
        upload.Add(Guid.NewGuid().ToByteArray());
        if (!objects.Write(Original, version, () => upload.Complete()))
            throw Unsuitable("loses multipart uploads");
    }

    /// <summary>A condition must let the right write through, and stop the wrong one, in the same spelling.</summary>
    private ServerDialect ProbeUploads()
    {
        bool Put(string address, Expected expected, ServerDialect dialect) =>
            objects.Put(address, Guid.NewGuid().ToByteArray(), expected, dialect);

        ServerDialect standard = ServerDialect.Standard;
        if (Put(Original, Expected.Nothing, standard))
            throw Unsuitable(IgnoresConditions);
        if (!Put(Duplicate, Expected.Nothing, standard))
            throw Unsuitable("refuses If-None-Match for an object that does not exist");

        string? etag;
        using (var reader = new ObjectReader(objects, Duplicate))
            etag = reader.ETag;
        ServerDialect accepted = Array.Find([standard, standard with { QuotesETags = false }], dialect =>
            Put(Duplicate, new(etag), dialect)
        ) ?? throw Unsuitable("refuses If-Match with an object's current ETag, with or without quotes");
        return Put(Duplicate, new(WrongETag), accepted) ? throw Unsuitable(IgnoresConditions) : accepted;
    }

    /// <returns>Whether copies succeed with their conditions. They must at least succeed without.</returns>
    private bool ProbeCopies(ServerDialect dialect)
    {
        StoredObject source = objects.Head(Original) ?? throw Unsuitable("does not show an object that was written");
        bool Copy(Expected? expected) => objects.Copy(Original, source, Duplicate, expected, dialect);
        try
        {
            if (Copy(new(objects.Head(Duplicate)?.ETag)))
            {
                objects.Delete(Duplicate);
                if (Copy(Expected.Nothing))
                    return true;
            }
        }
        catch (UnsupportedRequestException)
        {
            // A plain copy is tried next.
        }

        return Copy(expected: null) ? false : throw Unsuitable("does not copy objects");
    }

    private InputException Unsuitable(string behaviour) =>
        new(
            root,
            $"the server {behaviour}",
            "Write the results to a folder, or to a server that supports this as Amazon S3 does."
        );
}
