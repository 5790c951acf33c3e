using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

internal interface ILayer
{
    /// <param name="canvas">Its units are the cut's: mm from the top left corner.</param>
    void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm);
}
