using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tests.Support;

/// <summary>
/// A NIfTI file in any of its forms, built from the standard independently of the program's writer. By default it holds
/// the pattern.
/// </summary>
internal sealed record NiftiFile
{
    private static readonly Dictionary<string, int> TypeCodes = new()
    {
        ["u1"] = 2,
        ["i2"] = 4,
        ["i4"] = 8,
        ["f4"] = 16,
        ["f8"] = 64,
        ["i1"] = 256,
        ["u2"] = 512,
        ["u4"] = 768,
        ["i8"] = 1024,
        ["u8"] = 1280,
    };

    public int Version { get; init; } = 1;

    public bool BigEndian { get; init; }

    public bool Pair { get; init; }

    public string Type { get; init; } = "f4";

    public int? TypeCode { get; init; }

    public int[] Sizes { get; init; } = [5, 4, 3, Pattern.Volumes];

    public double[] Values { get; init; } = Pattern.Values();

    public (double Slope, double Intercept) Scaling { get; init; }

    public int Intent { get; init; }

    public int Units { get; init; } = 2;

    public int ExtensionBytes { get; init; }

    public Affine? Sform { get; init; } = Pattern.Grid.ToWorld;

    /// <summary>
    /// The qform's quaternion (b, c, d), used with the pattern's voxel size and the origin and handedness in
    /// <see cref="Qform"/>.
    /// </summary>
    public Vec3? Quaternion { get; init; }

    public (Vec3 Origin, int Handedness) Qform { get; init; } = (Pattern.Grid.ToWorld.Offset, 1);

    public byte[] Data => Pattern.Encode(Values, Type, BigEndian);

    public byte[] Bytes => [.. Header, .. Data];

    public byte[] Header
    {
        get
        {
            int size = Version == 1 ? 348 : 540;
            byte[] header = new byte[size + 4 + ExtensionBytes];
            void Set((int Offset, string Type) one, (int Offset, string Type) two, params double[] values) =>
                Pattern
                    .Encode(values, Version == 1 ? one.Type : two.Type, BigEndian)
                    .CopyTo(header, Version == 1 ? one.Offset : two.Offset);

            Set((0, "i4"), (0, "i4"), size);
            Set((40, "i2"), (16, "i8"), [Sizes.Length, .. Sizes]);
            Set((68, "i2"), (504, "i4"), Intent);
            Set((70, "i2"), (12, "i2"), TypeCode ?? TypeCodes[Type], 8 * (Type[1] - '0'));
            Set((76, "f4"), (104, "f8"), Qform.Handedness, 2, 2.5, 3, 1);
            Set((108, "f4"), (168, "i8"), Pair ? 0 : header.Length);
            Set((112, "f4"), (176, "f8"), Scaling.Slope, Scaling.Intercept);
            Set((123, "u1"), (500, "i4"), Units);
            Set((252, "i2"), (344, "i4"), Quaternion is null ? 0 : 1, Sform is null ? 0 : 2);
            if (Quaternion is var (b, c, d))
                Set((256, "f4"), (352, "f8"), b, c, d, Qform.Origin.X, Qform.Origin.Y, Qform.Origin.Z);
            if (Sform is var (m, origin))
            {
                Set(
                    (280, "f4"),
                    (400, "f8"),
                    [
                        .. Enumerable
                            .Range(0, 3)
                            .SelectMany(row => new[] { m[row, 0], m[row, 1], m[row, 2], origin[row] }),
                    ]
                );
            }
            Set((344, "u1"), (4, "u1"), 'n', Pair ? 'i' : '+', '0' + Version, 0);
            if (ExtensionBytes > 0)
            {
                header[size] = 1;
                Set((size + 4, "i4"), (size + 4, "i4"), ExtensionBytes, 6);
            }
            return header;
        }
    }

    /// <summary>The pattern with the given number of volumes, on its own grid or another of the same shape.</summary>
    public static NiftiFile Of(int volumes, Grid? grid = null) =>
        new()
        {
            Sizes = [5, 4, 3, volumes],
            Values = Pattern.Values(volumes),
            Sform = (grid ?? Pattern.Grid).ToWorld,
        };
}
