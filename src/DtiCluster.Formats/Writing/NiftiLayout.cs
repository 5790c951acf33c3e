using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Compression;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Writing;

/// <summary>How an image is stored as little-endian NIfTI-1: this header, then each volume's slices in order.</summary>
internal sealed record NiftiLayout(int Volumes) : ImageLayout(Volumes)
{
    private const int HeaderBytes = 348;
    private const int DataOffset = 352;
    private const short UInt8 = 2;
    private const short Int16 = 4;
    private const short Float32 = 16;

    private const short SymmetricMatrixIntent = 1005;
    private const short VectorIntent = 1007;
    private const byte Millimetres = 2;

    public static NiftiLayout Mask { get; } = new(1) { AsBytes = true };

    /// <summary>Whether samples are stored as unsigned bytes instead of float32.</summary>
    public bool AsBytes { get; init; }

    /// <summary>Whether samples are rounded to 16-bit integers, as scanners store them.</summary>
    public bool AsShorts { get; init; }

    /// <summary>
    /// Whether the volumes are stored along the fifth dimension and marked as a symmetric 3×3 matrix.
    /// </summary>
    public bool SymmetricMatrix { get; init; }

    /// <summary>
    /// Whether the volumes are stored along the fifth dimension and marked as a vector, as in ITK's displacement
    /// fields.
    /// </summary>
    public bool Vectors { get; init; }

    public override int Series => Volumes;

    /// <summary>Encodes one slice of one volume.</summary>
    public DeflatedBlock Encode(ReadOnlySpan<float> plane)
    {
        if (AsShorts)
        {
            short[] shorts = new short[plane.Length];
            for (int i = 0; i < shorts.Length; i++)
                shorts[i] = short.CreateSaturating(MathF.Round(plane[i]));
            return DeflatedBlock.Of(MemoryMarshal.AsBytes(shorts.AsSpan()), ZLibCompressionStrategy.HuffmanOnly);
        }

        if (!AsBytes)
            return DeflatedBlock.OfFloats(plane);
        byte[] bytes = new byte[plane.Length];
        for (int i = 0; i < bytes.Length; i++)
            bytes[i] = (byte)plane[i];
        return DeflatedBlock.Of(bytes);
    }

    public override DeflatedBlock Encode(Slice volumes, int series) => Encode(volumes[series]);

    public override void Write(Stream stream, Grid grid, IEnumerable<DeflatedBlock> slices) =>
        WriteGzip(stream, slices.Prepend(DeflatedBlock.Of(Header(grid))));

    private byte[] Header(Grid grid)
    {
        byte[] header = new byte[DataOffset];
        void Shorts(int offset, params ReadOnlySpan<int> values)
        {
            for (int i = 0; i < values.Length; i++)
                BinaryPrimitives.WriteInt16LittleEndian(header.AsSpan(offset + 2 * i), checked((short)values[i]));
        }

        void Floats(int offset, params ReadOnlySpan<double> values)
        {
            for (int i = 0; i < values.Length; i++)
                BinaryPrimitives.WriteSingleLittleEndian(header.AsSpan(offset + 4 * i), (float)values[i]);
        }

        (Matrix3 linear, Vec3 origin) = grid.ToWorld;
        int handedness = Math.Sign(linear.Determinant);
        int intent =
            SymmetricMatrix ? SymmetricMatrixIntent
            : Vectors ? VectorIntent
            : 0;
        int dimensions =
            intent != 0 ? 5
            : Volumes > 1 ? 4
            : 3;
        (int fourth, int fifth) = intent != 0 ? (1, Volumes) : (Volumes, 1);
        (int type, int bits) =
            AsBytes ? (UInt8, 8)
            : AsShorts ? (Int16, 16)
            : (Float32, 32);
        Vec3 quaternion = QuaternionOf(grid.VoxelFrame * Matrix3.Diagonal(1, 1, handedness));

        // A qform cannot represent a shear. In that case omit it, so that it cannot contradict the sform.
        Matrix3 shear = grid.VoxelFrame.Transposed * new Matrix3(linear.X.Unit, linear.Y.Unit, linear.Z.Unit);
        bool rigid = Math.Abs(shear.X.Y) + Math.Abs(shear.X.Z) + Math.Abs(shear.Y.Z) < 1e-3;

        BinaryPrimitives.WriteInt32LittleEndian(header, HeaderBytes);
        Shorts(40, dimensions, grid.Shape.Width, grid.Shape.Height, grid.Shape.Depth, fourth, fifth, 1, 1); // dim
        Floats(56, SymmetricMatrix ? 3 : 0); // intent_p1
        Shorts(68, intent, type, bits); // intent, datatype, bitpix
        Floats(76, handedness, grid.Spacing.X, grid.Spacing.Y, grid.Spacing.Z, 1, 1, 1, 1); // pixdim
        Floats(108, DataOffset, 1, 0); // vox_offset, scl_slope, scl_inter
        header[123] = Millimetres; // xyzt_units
        "DtiCluster"u8.CopyTo(header.AsSpan(148)); // descrip
        Shorts(252, rigid ? grid.SpaceCode : 0, grid.SpaceCode); // qform_code, sform_code
        Floats(256, quaternion.X, quaternion.Y, quaternion.Z, origin.X, origin.Y, origin.Z); // quatern, qoffset
        for (int row = 0; row < 3; row++)
            Floats(280 + 16 * row, linear[row, 0], linear[row, 1], linear[row, 2], origin[row]); // srow
        "n+1"u8.CopyTo(header.AsSpan(344)); // magic
        return header;
    }

    /// <summary>The components (b, c, d) of the rotation's unit quaternion, with a ≥ 0.</summary>
    private static Vec3 QuaternionOf(Matrix3 r)
    {
        // These are the rows of 4 q qᵀ. Each is a multiple of q, and the one with the largest diagonal entry is the
        // most accurate.
        double ab = r[2, 1] - r[1, 2];
        double ac = r[0, 2] - r[2, 0];
        double ad = r[1, 0] - r[0, 1];
        double bc = r[0, 1] + r[1, 0];
        double bd = r[0, 2] + r[2, 0];
        double cd = r[1, 2] + r[2, 1];
        double[][] rows =
        [
            [1 + r[0, 0] + r[1, 1] + r[2, 2], ab, ac, ad],
            [ab, 1 + r[0, 0] - r[1, 1] - r[2, 2], bc, bd],
            [ac, bc, 1 - r[0, 0] + r[1, 1] - r[2, 2], cd],
            [ad, bd, cd, 1 - r[0, 0] - r[1, 1] + r[2, 2]],
        ];
        int best = 0;
        for (int i = 1; i < 4; i++)
            best = rows[i][i] > rows[best][best] ? i : best;
        double[] q = rows[best];
        return new Vec3(q[1], q[2], q[3]) / (2 * Math.Sqrt(q[best]) * (q[0] < 0 ? -1 : 1));
    }
}
