using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Server.Viewer;

/// <summary>A section as the page gets it: one plane of floats after another.</summary>
internal static class SectionBytes
{
    /// <returns>Null if there is no such slice.</returns>
    public static byte[]? Of(Grid grid, Plane plane, int index, Func<Cut, IEnumerable<Slice>> take)
    {
        if (index < 0 || index >= grid.Shape[ScreenAxes.Of(grid, plane).SliceAxis])
            return null;
        using var bytes = new MemoryStream();
        foreach (Slice slice in take(new(grid, plane, index)))
        {
            for (int channel = 0; channel < slice.Channels; channel++)
                bytes.Write(MemoryMarshal.AsBytes(slice[channel]));
        }

        return bytes.ToArray();
    }
}
