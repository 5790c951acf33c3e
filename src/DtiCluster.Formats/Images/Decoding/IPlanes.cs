namespace DtiCluster.Formats.Images.Decoding;

/// <summary>
/// Numbered planes of stored samples, each holding one slice of one volume. Implementations support concurrent readers.
/// </summary>
internal interface IPlanes : IDisposable
{
    /// <param name="rented">
    /// Set if the bytes are in an array from the shared pool, which the caller must return.
    /// </param>
    ReadOnlySpan<byte> Get(long index, ref byte[]? rented);
}
