using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Formats.Tensors;
using DtiCluster.Formats.Text;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Cohorts;

internal enum ScanKind
{
    Diffusion,
    Tensors,
    Anatomical,
}

/// <summary>A scan whose headers and tables have been read and checked against each other.</summary>
internal sealed class ScanInput
{
    private readonly IStorage storage;
    private readonly Scan scan;
    private readonly ReadingRules rules;
    private readonly List<string> files = [];
    private readonly List<string> warnings = [];
    private readonly List<Image> images;
    private readonly List<Run> runs;
    private TensorFormat? flag;
    private TensorSidecar? sidecar;

    private ScanInput(IStorage storage, Scan scan, ReadingRules rules)
    {
        this.rules = rules;
        this.storage = storage;
        this.scan = scan;
        Image = Use(Image.Open(storage, scan.Image));
        images = [Image];
        runs = [new(Path.GetFileName(Image.Path), 0, Image.Volumes)];
    }

    /// <summary>The scan's image, or the first run's image if runs were joined.</summary>
    public Image Image { get; }

    /// <summary>The image of each run.</summary>
    public IReadOnlyList<Image> Images => images;

    /// <summary>The runs that make up the scan, in order.</summary>
    public IReadOnlyList<Run> Runs => runs;

    /// <summary>The number of volumes in all runs.</summary>
    public int Volumes => Runs.Sum(run => run.Count);

    /// <summary>Read only when asked for: its files are not among <see cref="Files"/>.</summary>
    public AcquisitionSidecar Acquisition => field ??= new(storage, Image);

    /// <summary>The volumes that the user has excluded, which must not affect the others.</summary>
    public IReadOnlyCollection<int> ExcludedVolumes => rules.ExcludedVolumes;

    public ScanKind Kind { get; private set; }

    public GradientTable? Gradients { get; private set; }

    /// <summary>A description of where the gradient table came from, and in which axes it was read.</summary>
    public string? GradientSource { get; private set; }

    /// <summary>The axes in which the gradient table was written.</summary>
    public TensorFrame GradientFrame { get; private set; }

    /// <summary>
    /// The mask, which lies on the image's grid but may have another axis order. Read it with
    /// <see cref="AlignedImage"/>.
    /// </summary>
    public Image? Mask { get; private set; }

    /// <summary>The files whose change requires the scan to be processed again.</summary>
    public IReadOnlyList<string> Files => files;

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Opens and checks a scan. Faults of the gradient table and of the mask are reported together.</summary>
    public static ScanInput Open(IStorage storage, Scan scan, ReadingRules rules) =>
        Open(storage, scan, rules, isRun: scan.LaterRuns is not null);

    /// <summary>Opens one of several runs, which may be a series of b = 0 images without a gradient table.</summary>
    public static ScanInput OpenRun(IStorage storage, Scan run, ReadingRules rules) =>
        Open(storage, run, rules, isRun: true);

    /// <summary>
    /// Determines a tensor file's convention from a fixed sample of voxels, so that every node gets the same result.
    /// </summary>
    public TensorConvention ReadConvention(Samples? loaded = null) =>
        ConventionFinder.Find(Image, flag, sidecar, loaded);

    private static ScanInput Open(IStorage storage, Scan scan, ReadingRules rules, bool isRun)
    {
        if (scan.Problem is not null)
            throw new InputException(scan.Problem);
        var input = new ScanInput(storage, scan, rules);
        string[] problems = [.. ProblemOf(() => input.OpenContent(isRun)), .. ProblemOf(input.OpenMask)];
        return problems.Length == 0 ? input : throw new InputException(string.Join(" Also, ", problems));
    }

    private static string[] ProblemOf(Action check)
    {
        try
        {
            check();
            return [];
        }
        catch (InputException problem)
        {
            return [problem.Message];
        }
    }

    private void OpenContent(bool isRun)
    {
        flag = rules.TensorFormat is { } format ? TensorFormats.Named(format) : null;
        ScanGradients? unweighted = isRun
            ? new UnweightedImages(storage, rules.Gradients.B0Threshold).GradientsOf(scan, Image)
            : null;
        Kind = unweighted is null ? Classify() : ScanKind.Diffusion;
        if (Kind == ScanKind.Diffusion)
        {
            ScanGradients table = unweighted ?? ScanGradients.Read(storage, scan, Image, rules.Gradients, warnings);
            Gradients = table.Table;
            GradientSource = table.Source;
            GradientFrame = table.Frame;
            files.AddRange(table.Files);
            foreach (Scan later in scan.LaterRuns ?? [])
                Append(OpenRun(storage, later with { Mask = null }, rules));
        }
        else if (Kind == ScanKind.Tensors)
        {
            var name = new BidsName(scan.Image);
            if (flag is null && name is { Suffix: "dwimap", IsTensorModel: false })
                throw new InputException(
                    Image.Path,
                    $"its name says that it holds the model {Prose.Quote(name["model"]!)}, not tensors",
                    "Give the file of model-tensor, or else --tensor-format."
                );

            IReadOnlyList<string> sidecars = new Companions(storage).Sidecars(name);
            sidecar = sidecars.Count > 0 ? TensorSidecar.Read(storage, sidecars) : null;
            files.AddRange(sidecars);
            ConventionFinder.CheckLayout(Image, flag ?? sidecar?.Format);
        }
    }

    /// <summary>
    /// Decides what the image contains. Six volumes are too few for a fit, so they are tensors unless a gradient table
    /// describes exactly those six.
    /// </summary>
    private ScanKind Classify()
    {
        bool hasTable = (scan.Bval ?? scan.Bvec ?? scan.Grad) is not null || Image.Header.EmbeddedGradients is not null;
        bool namedAsScan = scan.GradientsNamed || (hasTable && new BidsName(scan.Image).Suffix == "dwi");
        return (Image.Header.Content, Image.Volumes) switch
        {
            (Content.Colours, _) => throw new InputException(
                Image.Path,
                "it is a colour image",
                "Give the scan or the tensors that it was made from."
            ),
            (Content.ComplexNumbers, _) => throw new InputException(
                Image.Path,
                "it holds complex numbers",
                "Give their magnitude."
            ),
            (Content.Tensors, _) => ScanKind.Tensors,
            (_, 6) when flag is not null && !scan.GradientsNamed => ScanKind.Tensors,
            _ when namedAsScan => ScanKind.Diffusion,
            (_, 1) => ScanKind.Anatomical,
            (_, 6)
                when hasTable && ProblemOf(() => ScanGradients.Read(storage, scan, Image, rules.Gradients, [])) is [] =>
                ScanKind.Diffusion,
            (_, 6) => ScanKind.Tensors,
            _ => flag is not null && !hasTable ? ScanKind.Tensors : ScanKind.Diffusion,
        };
    }

    private void Append(ScanInput run)
    {
        // Discovery has compared the runs, but a file may have been replaced since.
        if (run.Gradients is null || run.Image.Grid.Shape != Image.Grid.Shape)
            throw new InputException(
                run.Image.Path,
                $"it is no longer compatible with {Image.Path}",
                "Run the job again."
            );
        // The first run that has directions determines the frame in which faults of the table are reported.
        if (Gradients!.Measurements.All(m => m.Direction == default))
            (GradientSource, GradientFrame) = (run.GradientSource, run.GradientFrame);

        int first = Volumes;
        Gradients = new([
            .. Gradients.Measurements,
            .. run.Gradients.Measurements.Select(m => m with { Volume = first + m.Volume }),
        ]);

        images.Add(run.Image);
        runs.Add(run.Runs[0] with { First = first });
        files.AddRange(run.Files);
        warnings.AddRange(run.Warnings);
    }

    private void OpenMask()
    {
        if (scan.Mask is null)
            return;
        Mask = Use(Image.Open(storage, scan.Mask));
        AlignedImage.Check(Mask, Image.Grid, "mask");
    }

    private Image Use(Image image)
    {
        files.AddRange(image.Files);
        warnings.AddRange(image.Warnings);
        return image;
    }
}
