namespace DtiCluster.Rendering.Sections;

/// <summary>A rectangle, with y running down.</summary>
internal readonly record struct Window(double Left, double Top, double Right, double Bottom)
{
    public double Width => Right - Left;

    public double Height => Bottom - Top;

    public Window Widened(double margin) => new(Left - margin, Top - margin, Right + margin, Bottom + margin);

    /// <summary>A sub-window, given in fractions of this window's width and height.</summary>
    public Window Part(Window fractions) =>
        new(
            Left + fractions.Left * Width,
            Top + fractions.Top * Height,
            Left + fractions.Right * Width,
            Top + fractions.Bottom * Height
        );
}
