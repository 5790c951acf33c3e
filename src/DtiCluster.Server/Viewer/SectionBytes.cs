using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Server.Viewer;

/// <summary>Encodes a section for the page, as consecutive planes of floats.</summary>
internal static class SectionBytes
{
    /// <returns>The bytes, or null if there is no such slice.</returns>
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
