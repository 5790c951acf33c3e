namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>An object is not in the state that a conditional request expected.</summary>
internal sealed class ConditionException(string address) : IOException($"{address} changed while it was in use.");

/// <summary>The server answered 409 to the completion of a multipart upload, which must then start again.</summary>
internal sealed class UploadConflictException(string address)
    : IOException($"{address}: the server dropped its upload because of a conflicting write (409).");

/// <summary>The server answered 501: it does not implement the operation or one of its headers.</summary>
internal sealed class UnsupportedRequestException(string address)
    : IOException(
        $"{address}: the server does not implement this request (501). Check AWS_ENDPOINT_URL, or use another server."
    );
