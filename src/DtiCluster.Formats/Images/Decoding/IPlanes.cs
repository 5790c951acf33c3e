namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Numbered planes of stored samples, each one slice of one volume. Safe for many readers.</summary>
internal interface IPlanes : IDisposable
{
    /// <param name="rented">Set if the bytes lie in an array of the shared pool, which the caller then returns.</param>
    ReadOnlySpan<byte> Get(long index, ref byte[]? rented);
}
