using System.Diagnostics;
using System.IO.Compression;
using System.Text;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Commands;

/// <summary>The program with s3:// in place of its paths, on an S3 server.</summary>
public sealed class BucketTests : IClassFixture<S3Fixture>, IDisposable
{
    private const string Pipeline =
        "steps:\n  - transform reference=../bids/sub-01/dwi/sub-01_dwi.nii.gz\n  - maps names=fa\n  - template\n";

    private static readonly string[] KeyNames = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"];

    private readonly S3Fixture s3;
    private readonly TempFolder folder = new();

    public BucketTests(S3Fixture s3)
    {
        this.s3 = s3;
        new PhantomFiles(LocalStorage.Instance).WriteCohort(
            folder["in/bids"],
            new DiffusionPhantom(new Shape(20, 24, 12)) { Volumes = 13 },
            2,
            withMasks: true
        );
        folder.Write("in/lists/steps.yaml", Pipeline);
    }

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public void A_run_through_faults_gives_the_results_of_files_and_shows_no_key()
    {
        string bucket = Upload(isPublic: false);
        using var proxy = new FaultyProxy(s3.Port);
        Dictionary<string, string> variables = S3Server.Variables(proxy.Url);
        variables["AWS_MAX_ATTEMPTS"] = "1";
        int requests = 0;
        proxy.Rule = request =>
            (Interlocked.Increment(ref requests) % 60) switch
            {
                20 => new ProxyFault.Refuse(503, "SlowDown", request.Headers["Authorization"]),
                40 => new ProxyFault.LoseAnswer(),
                _ => null,
            };
        string[] command =
        [
            "run",
            $"s3://{bucket}/bids",
            $"s3://{bucket}/out/",
            "--pipeline",
            $"s3://{bucket}/lists/steps.yaml",
        ];

        string printed = Run(0, variables, command);
        Assert.Contains($"s3://{bucket}/out/report.html", printed, StringComparison.Ordinal);
        Assert.Contains("2 skipped", Run(0, variables, command), StringComparison.Ordinal);

        foreach (string key in s3.Keys(bucket).Where(key => key.StartsWith("out/", StringComparison.Ordinal)))
        {
            byte[] bytes = s3.Get($"{bucket}/{key}");
            File.WriteAllBytes(folder[key], bytes);
            printed += Encoding.Latin1.GetString(bytes);
        }

        Assert.DoesNotContain("DUMMY", printed, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["out/.dticluster/work"]));
        Assert.False(LoadsSdk(variables, "run", "in/bids", "local", "--pipeline", "in/lists/steps.yaml"));

        // Sidecars name the reference by its path and its URI, and the dataset's description names the input.
        Assert.Equal(Results("local", folder["in"]), Results("out", $"s3://{bucket}"));
    }

    [SkippableFact]
    public void A_run_succeeds_on_a_server_with_every_known_quirk()
    {
        string bucket = Upload(isPublic: false);
        Func<ProxiedRequest, ProxyFault?> policy = ServerQuirks.AllowsOnly("bids/", "out/");
        using var proxy = new FaultyProxy(s3.Port)
        {
            Rule = request =>
                ServerQuirks.LacksConditionalCopies(request)
                ?? ServerQuirks.RejectsQuotedETags(request)
                ?? policy(request),
        };
        string[] command = ["run", $"s3://{bucket}/bids", $"s3://{bucket}/out", "--step", "maps names=fa"];

        Assert.Contains("2 done", Run(0, S3Server.Variables(proxy.Url), command), StringComparison.Ordinal);
        Assert.Contains("2 skipped", Run(0, S3Server.Variables(proxy.Url), command), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void A_study_that_is_uploaded_with_its_results_is_not_recomputed()
    {
        Dictionary<string, string> variables = S3Server.Variables($"http://127.0.0.1:{s3.Port}");
        string[] options = ["--step", "maps names=fa", "--no-report"];
        Run(0, variables, ["run", "in/bids", "in/out", .. options]);
        string bucket = Upload(isPublic: false);

        string printed = Run(0, variables, ["run", $"s3://{bucket}/bids", $"s3://{bucket}/out", .. options]);

        Assert.Contains("0 done, 2 skipped", printed, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void A_profile_from_aws_login_gets_its_credentials_from_the_aws_command()
    {
        Skip.If(OperatingSystem.IsWindows(), "The stand-in for the aws command is a shell script.");
        using var proxy = new FaultyProxy(s3.Port);
        Dictionary<string, string> variables = S3Server.Variables(proxy.Url);
        Array.ForEach(KeyNames, name => variables.Remove(name));
        variables["AWS_PROFILE"] = "console";
        variables["PATH"] = $"{folder["bin"]}:{Environment.GetEnvironmentVariable("PATH")}";
        folder.Write(
            ".aws/config",
            "[profile console]\nlogin_session = arn:aws:iam::000000000000:user/a\nregion = us-east-1\n"
        );
        string aws = folder.Write(
            "bin/aws",
            $$"""
            #!/bin/sh
            [ "$AWS_PROFILE $*" = "console configure export-credentials --format process" ] && [ ! -e expired ] || exit 253
            echo '{"Version": 1, "AccessKeyId": "{{S3Signature.KeyId}}", "SecretAccessKey": "{{S3Signature.Secret}}"}'
            """
        );
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(aws, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        string[] command = ["run", $"s3://{Upload(isPublic: false)}/bids", "out", "--dry-run"];

        Run(0, variables, command);
        Assert.Contains(S3Signature.KeyId, proxy.Log.First().Headers["Authorization"], StringComparison.Ordinal);

        folder.Write("expired", "");
        Assert.Contains("run `aws login`", Run(2, variables, command), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void A_public_bucket_is_read_without_keys_and_a_private_one_asks_for_them()
    {
        using var proxy = new FaultyProxy(s3.Port);
        Dictionary<string, string> variables = S3Server.Variables(proxy.Url);
        Array.ForEach(KeyNames, name => variables.Remove(name));
        string plain = folder["in/bids/sub-01/dwi/sub-01_dwi.nii"];
        using (var packed = new GZipStream(File.OpenRead(plain + ".gz"), CompressionMode.Decompress))
        using (FileStream unpacked = File.Create(plain))
            packed.CopyTo(unpacked);
        folder.Write("in/lists/scans.csv", "subject,image\n01,../bids/sub-01/dwi/sub-01_dwi.nii\n");
        string manifest = $"s3://{Upload(isPublic: true)}/lists/scans.csv";

        Assert.True(LoadsSdk(variables, "run", manifest, "out", "--step", "maps names=fa", "--no-report"));
        Assert.Single(Directory.GetFiles(folder["out"], "*fa_dwimap.nii.gz", SearchOption.AllDirectories));
        Assert.DoesNotContain(proxy.Log, request => request.Headers.ContainsKey("Authorization"));

        // It has 156 planes, which must not cost a request each.
        Assert.InRange(proxy.Log.Count(request => request.Target.EndsWith(".nii", StringComparison.Ordinal)), 1, 100);

        proxy.Rule = _ => new ProxyFault.Refuse(403, "AccessDenied");
        Assert.Contains("No keys were found", Run(2, variables, "run", manifest, "out"), StringComparison.Ordinal);
    }

    private string Upload(bool isPublic)
    {
        string bucket = s3.NewBucket(isPublic);
        foreach (string path in Directory.GetFiles(folder["in"], "*", SearchOption.AllDirectories))
            s3.Put($"{bucket}/{Path.GetRelativePath(folder["in"], path)}", File.ReadAllBytes(path), isPublic);
        return bucket;
    }

    private SortedDictionary<string, string> Results(string output, string top) =>
        new(
            Directory
                .GetFiles(folder[output], "*", SearchOption.AllDirectories)
                .Where(path => !path.Contains("/.dticluster/", StringComparison.Ordinal))
                .ToDictionary(
                    path => Path.GetRelativePath(folder[output], path),
                    path =>
                        File.ReadAllText(path, Encoding.Latin1)
                            .Replace($"file://{top}", top, StringComparison.Ordinal)
                            .Replace(top, "", StringComparison.Ordinal)
                )
        );

    /// <summary>Runs the program with the runtime's own trace of the assemblies that it loads.</summary>
    private bool LoadsSdk(Dictionary<string, string> variables, params string[] arguments)
    {
        Dictionary<string, string> traced = new(variables)
        {
            ["DOTNET_EnableEventPipe"] = "1",
            ["DOTNET_EventPipeConfig"] = "Microsoft-Windows-DotNETRuntime:0x8:4",
            ["DOTNET_EventPipeOutputPath"] = folder["loads.nettrace"],
        };
        Run(0, traced, arguments);
        return File.ReadAllBytes(folder["loads.nettrace"]).AsSpan().IndexOf(Encoding.Unicode.GetBytes("AWSSDK")) >= 0;
    }

    private string Run(int status, Dictionary<string, string> variables, params string[] arguments)
    {
        var start = new ProcessStartInfo(Child.Product, arguments)
        {
            WorkingDirectory = folder.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (
            string name in start
                .Environment.Keys.Where(name => name.StartsWith("AWS_", StringComparison.Ordinal))
                .ToArray()
        )
            start.Environment.Remove(name);
        foreach ((string name, string value) in variables)
            start.Environment[name] = value;

        // Not the user's own ~/.aws.
        start.Environment["HOME"] = folder.Root;
        using Process process = Process.Start(start)!;
        return process.Expect(status);
    }
}
