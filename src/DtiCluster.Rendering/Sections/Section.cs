using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Rendering.Sections;

/// <summary>A field's values and mask in one cut.</summary>
internal sealed record Section(Cut Cut, Slice Values, Slice Mask)
{
    /// <summary>The section of an image that is zero outside its mask.</summary>
    public static Section OfNonZero(Cut cut, Slice values)
    {
        var mask = new Slice(cut.Columns, cut.Rows, 1);
        Masks.OfValues(values, mask);
        return new(cut, values, mask);
    }

    /// <summary>Computes maps from a section of tensors, in consecutive channels. Vectors stay in world axes.</summary>
    public Section Maps(params Measure[] measures) =>
        Maps(new TensorMaps(measures), measures.Sum(TensorMaps.ChannelsOf));

    public Section Maps(TensorMaps maps, int channels)
    {
        var result = new Slice(Cut.Columns, Cut.Rows, channels);
        maps.Compute(Values, Mask, result);
        return this with { Values = result };
    }

    public Section Channels(int first, int count = 1) => this with { Values = Values.Part(first, count) };

    /// <summary>Erodes the mask by <paramref name="margin"/> cells, unless that would leave it empty.</summary>
    public Section Interior(int margin)
    {
        var inner = new Slice(Cut.Columns, Cut.Rows, 1);
        for (int row = margin; row < Cut.Rows - margin; row++)
        {
            for (int column = margin; column < Cut.Columns - margin; column++)
            {
                bool isInside = true;
                for (int near = row - margin; near <= row + margin; near++)
                    isInside &= !Mask.Row(0, near).Slice(column - margin, 2 * margin + 1).Contains(0);
                inner.Row(0, row)[column] = isInside ? 1 : 0;
            }
        }

        return inner[0].Contains(1) ? this with { Mask = inner } : this;
    }

    /// <summary>
    /// The range of a channel's values inside the masks, excluding the lowest 1% and the <paramref name="top"/>
    /// fraction.
    /// </summary>
    public static (double Low, double High) Range(IEnumerable<Section> sections, int channel = 0, double top = 0.01)
    {
        List<float> values = [];
        foreach (Section section in sections)
        {
            foreach (int cell in Masks.Indices(section.Mask))
                values.Add(section.Values[channel][cell]);
        }

        values.RemoveAll(value => !float.IsFinite(value));
        values.Sort();
        return values.Count == 0 ? (0, 1) : (values[values.Count / 100], values[^(1 + (int)(top * values.Count))]);
    }
}
