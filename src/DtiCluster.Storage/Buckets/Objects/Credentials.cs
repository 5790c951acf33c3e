using Amazon.Runtime;
using Amazon.Runtime.CredentialManagement;
using Amazon.Runtime.Credentials;
using Amazon.S3;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>Finds the AWS credentials that the environment and the files in ~/.aws provide.</summary>
internal static class Credentials
{
    /// <summary>
    /// Prints the current profile's credentials. It serves the sessions of `aws login`, which the SDK can use only with
    /// the package AWSSDK.Signin, and whose users have the AWS CLI.
    /// </summary>
    private const string ExportCommand = "aws configure export-credentials --format process";

    /// <summary>The longest chain of source_profile settings that is followed.</summary>
    private const int MaxRoleChain = 10;

    /// <summary>Where there are none, requests are sent unsigned, which public buckets allow.</summary>
    public static AWSCredentials Find(AmazonS3Config config)
    {
        string? profile = Variable("AWS_PROFILE");
        try
        {
            return Variable("AWS_ACCESS_KEY_ID") is null && StartsFromLogin(profile ?? "default")
                ? new ProcessAWSCredentials(ExportCommand)
                : DefaultAWSCredentialsIdentityResolver.GetCredentials(config);
        }
        catch (Exception) when (profile is null)
        {
            return new AnonymousAWSCredentials();
        }
        catch (Exception)
        {
            throw new InputException(
                $"AWS_PROFILE={profile}",
                "that profile provides no credentials",
                "Check its name in ~/.aws/config, or leave the variable out for a public bucket."
            );
        }
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static bool StartsFromLogin(string profile, int depth = 0) =>
        depth < MaxRoleChain
        && new CredentialProfileStoreChain().TryGetProfile(profile, out CredentialProfile found)
        && (
            !string.IsNullOrEmpty(found.Options.LoginSession)
            || (found.Options.SourceProfile is { Length: > 0 } source && StartsFromLogin(source, depth + 1))
        );
}
