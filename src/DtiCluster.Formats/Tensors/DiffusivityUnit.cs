namespace DtiCluster.Formats.Tensors;

/// <param name="Factor">The size of this unit in mm²/s.</param>
internal sealed record DiffusivityUnit(string Name, double Factor)
{
    /// <summary>The diffusivity of tissue, in mm²/s.</summary>
    private const double Tissue = 0.001;

    public static DiffusivityUnit Standard { get; } = new("mm²/s", 1);

    public static DiffusivityUnit Thousandth { get; } = new("µm²/ms", 1e-3);

    public static DiffusivityUnit Millionth { get; } = new("µm²/s", 1e-6);

    /// <summary>The unit of tensors that are not diffusivities, and are never rescaled.</summary>
    public static DiffusivityUnit Arbitrary { get; } = new("arbitrary", 1);

    /// <summary>The ASCII spelling used in sidecars.</summary>
    public string Ascii => Name.Replace('µ', 'u').Replace("²", "^2", StringComparison.Ordinal);

    private static DiffusivityUnit[] All => [Standard, Thousandth, Millionth, new("m²/s", 1e6)];

    /// <summary>The unit in which a value is closest to the diffusivity of tissue.</summary>
    public static DiffusivityUnit MostLikely(double value) => All.MinBy(unit => unit.DecadesFromTissue(value))!;

    /// <summary>Reads "mm^2/s", "um2/ms", "10^-3 mm²/s" and the like.</summary>
    public static DiffusivityUnit? Parse(string text) =>
        Plain(text).TrimStart('x', '×') switch
        {
            "10-3mm2/s" or "1e-3mm2/s" or "0.001mm2/s" or "10-9m2/s" or "1e-9m2/s" => Thousandth,
            "10-6mm2/s" or "1e-6mm2/s" => Millionth,
            var plain => All.Append(Arbitrary).FirstOrDefault(unit => Plain(unit.Name) == plain),
        };

    public double DecadesFromTissue(double value) => Math.Abs(Math.Log10(value * Factor / Tissue));

    private static string Plain(string text) =>
        string.Concat(
                text.Where(c => c is not (' ' or '^' or '*' or '{' or '}'))
                    .Select(c =>
                        c switch
                        {
                            '²' => '2',
                            '³' => '3',
                            '⁻' => '-',
                            'µ' or 'μ' => 'u',
                            _ => char.ToLowerInvariant(c),
                        }
                    )
            )
            .Replace("sec", "s")
            .Replace(".s-1", "/s")
            .Replace("2s-1", "2/s")
            .Replace("2ms-1", "2/ms");
}
