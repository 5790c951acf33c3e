using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Registration;

/// <summary>
/// The cache of a registration's map and quality. The header is followed by the displacements, with x varying fastest,
/// as four little-endian floats per voxel: x, y, z and 0. Every member reads all of them.
/// </summary>
internal sealed class MatchCache : CacheFormat<Match>
{
    private const int Channels = 3;

    public static FitQuality QualityOf(IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        return CacheFile.ReadHeader(stream, path, RegistrationJson.Default.Header).Quality;
    }

    /// <summary>A copy of a match that holds no field of the running part, and can therefore be given to later parts.</summary>
    public static Match Detached(Match match)
    {
        Shape shape = match.Map.Grid.Shape;
        var packed = new Volume(Interleaved.PackedShape(shape, Channels), 1);
        for (int z = 0; z < shape.Depth; z++)
            match.Map.Displacements[z][0].CopyTo(packed[z][0]);
        return match with { Map = match.Map with { Displacements = new(shape, packed) } };
    }

    public override void Write(Tiles tiles, Stream stream, Match value)
    {
        (Affine affine, Grid grid, Interleaved displacements) = value.Map;
        (int width, int height, int depth) = grid.Shape;
        var header = new Header(affine.ToNumbers(), [width, height, depth], grid.ToWorld.ToNumbers(), value.Quality);
        CacheFile.WriteHeader(stream, header, RegistrationJson.Default.Header);
        for (int z = 0; z < depth; z++)
            stream.Write(MemoryMarshal.AsBytes(displacements[z][0]));
    }

    public override Match Read(Tiles tiles, IStorage storage, string path)
    {
        using Stream stream = storage.OpenRead(path);
        Header header = CacheFile.ReadHeader(stream, path, RegistrationJson.Default.Header);
        if (
            header
                is not {
                    Shape: [> 0 and var width, > 0 and var height, > 0 and var depth],
                    Affine.Length: Affines.Numbers,
                    ToWorld.Length: Affines.Numbers
                }
            || stream.Length - stream.Position
                != (double)sizeof(float) * Interleaved.FloatsOf(Channels) * width * height * depth
        )
            throw CacheFile.Damaged(path);

        var grid = new Grid(new(width, height, depth), Affines.FromNumbers(header.ToWorld));
        var packed = new Volume(Interleaved.PackedShape(grid.Shape, Channels), 1);
        for (int z = 0; z < depth; z++)
            stream.ReadExactly(MemoryMarshal.AsBytes(packed[z][0]));
        return new(new(Affines.FromNumbers(header.Affine), grid, new(grid.Shape, packed)), header.Quality);
    }

    public override long BytesInFlight(Shape shape) => RegistrationMemory.Map;

    /// <param name="Affine">The four columns of the affine, in the same layout as <paramref name="ToWorld"/>.</param>
    internal sealed record Header(double[] Affine, int[] Shape, double[] ToWorld, FitQuality Quality);
}
