using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Commands;

internal sealed class PhantomCommand
{
    private const int MaxAxisLength = 512;
    private const long MaxVoxels = 64 << 20;

    private const int MultiShellVolumes = 64;

    private static readonly string[] Patterns = [.. Enum.GetValues<TensorPattern>().Select(Parameter.Word)];
    private static readonly string[] Models = [.. Enum.GetValues<DiffusionModel>().Select(Parameter.Word)];
    private static readonly string[] Kinds = ["brain", "cohort", "study", "paired", "texture", .. Patterns];

    private readonly Argument<string> kind = new("kind")
    {
        Description =
            "brain: one diffusion-weighted scan. cohort: controls, and patients with a lesion. "
            + "study: the demo's cohort, small scans with head motion that differ in shape and age, and an atlas. "
            + "paired: a brain with a T1 at twice its "
            + $"resolution. texture: a 3D image with straight streaks. Or a field of tensors: {string.Join(", ", Patterns)}.",
    };

    private readonly Argument<string> output = new("output") { Description = "A new or empty folder." };

    private readonly Option<string> size = new("--size")
    {
        HelpName = "XxYxZ",
        Description =
            "The number of voxels along each axis. Default: 78x96x69 for a brain, 64x64x64 for a texture, 64x64x8 for tensors.",
    };

    private readonly Option<int?> volumes = new("--volumes")
    {
        HelpName = "count",
        Description = "The number of volumes of a brain, at b = 1000 with b = 0 in every 16th. Default: 32.",
    };

    private readonly Option<int?> shells = new("--shells")
    {
        HelpName = "count",
        Description =
            "The number of shells of a brain. Its weighted volumes cycle through b = 1000, 2000 and so on. Default: 1.",
    };

    private readonly Option<string> model = new Option<string>("--model")
    {
        Description =
            $"The model of a brain's signal. With kurtosis or free-water, the defaults are 2 shells and {MultiShellVolumes} "
            + "volumes, and the true maps are written too. Default: tensor.",
    }.AcceptOnlyFromAmong(Models);

    private readonly Option<double?> motion = new("--motion")
    {
        HelpName = "degrees",
        Description =
            "Simulate head motion, with rotations up to this many degrees and translations up to half as many mm.",
    };

    private readonly Option<double?> eddy = new("--eddy")
    {
        HelpName = "fraction",
        Description =
            "Simulate eddy currents that shear and stretch the volumes by about this fraction at b = 1000, such as 0.01.",
    };

    private readonly Option<int?> dropouts = new("--dropouts")
    {
        HelpName = "count",
        Description = "The number of slices of weighted volumes whose signal drops to a third.",
    };

    private readonly Option<bool> ringing = new("--ringing")
    {
        Description =
            "Simulate Gibbs ringing, by drawing the slices at twice the resolution and truncating their k-space.",
    };

    private readonly Option<double?> distortion = new("--distortion")
    {
        HelpName = "Hz",
        Description =
            "Simulate susceptibility distortion by a field with this peak, such as 60, and add a reversed b = 0 image.",
    };

    private readonly Option<int?> subjects = new("--subjects")
    {
        HelpName = "count",
        Description = "The size of a cohort. Default: 16.",
    };

    private readonly Option<double?> noise = new("--noise")
    {
        HelpName = "fraction",
        Description =
            "The standard deviation of the noise, as a fraction of white matter's signal or of 0.001 mm²/s. "
            + "Default: 0.025 for a brain, 0.01 for a T1, 0 for tensors.",
    };

    private readonly Option<int> seed = new("--seed")
    {
        HelpName = "number",
        Description = "The random seed of the noise. Default: 0.",
    };

    public static Command Create()
    {
        var phantom = new PhantomCommand();
        var command = new Command("phantom", "Write simulated scans with known ground truth.")
        {
            phantom.kind,
            phantom.output,
            phantom.size,
            phantom.volumes,
            phantom.shells,
            phantom.model,
            phantom.motion,
            phantom.eddy,
            phantom.dropouts,
            phantom.ringing,
            phantom.distortion,
            phantom.subjects,
            phantom.noise,
            phantom.seed,
        };
        command.SetAction(phantom.Run);
        return command.WithExamples(
            "dticluster phantom cohort study --subjects 40",
            "dticluster phantom brain large --size 145x174x145 --volumes 288",
            "dticluster phantom brain restless --motion 5 --eddy 0.01 --dropouts 6 --ringing",
            "dticluster phantom square noisy-square --noise 0.2"
        );
    }

    /// <returns>False if the user interrupted it.</returns>
    public static bool TryWrite(Action<PhantomFiles> write)
    {
        using var interrupt = new Interrupt();
        try
        {
            write(new(AnyStorage.Instance, interrupt.Token));
            return true;
        }
        catch (OperationCanceledException)
        {
            Console.WriteLine("Stopped early.");
            return false;
        }
    }

    private static T? Within<T>(ParseResult parsed, Option<T?> option, T min, T max)
        where T : struct, IComparable<T> =>
        parsed.GetValue(option) is { } value && (value.CompareTo(min) < 0 || value.CompareTo(max) > 0)
            ? throw new InputException(option.Name, $"{value} is out of range", $"Give a number from {min} to {max}.")
            : parsed.GetValue(option);

    private int Run(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(kind);
        string folder = JobOptions.FullPath("<output>", parsed.GetRequiredValue(output));
        if (!Kinds.Contains(name))
        {
            string hint = StepCatalogue.Suggest(Spelling.Nearest(name, Kinds));
            throw new InputException(
                "<kind>",
                $"there is no phantom {Prose.Quote(name)}",
                $"{hint}There are {string.Join(", ", Kinds)}."
            );
        }

        bool isBrain = name is "brain" or "cohort" or "study" or "paired";
        foreach (
            Option option in new Option[]
            {
                volumes,
                shells,
                model,
                motion,
                eddy,
                dropouts,
                ringing,
                distortion,
                subjects,
            }
        )
        {
            bool applies = option == subjects ? name is "cohort" or "study" : isBrain;
            if (!applies && parsed.GetResult(option) is { Implicit: false })
                throw new InputException(option.Name, $"it does not apply to the phantom '{name}'", "Remove it.");
        }

        if (AnyStorage.Instance.List(folder).Count > 0)
            throw new InputException(
                folder,
                "this folder is not empty",
                "Name a new one, so that no scan is overwritten."
            );

        string input = folder;
        void Write(PhantomFiles files) =>
            input = name switch
            {
                _ when isBrain => Brains(parsed, files, name, folder),
                "texture" => Texture(parsed, files, folder),
                _ => Tensors(parsed, files, name, folder),
            };
        if (!TryWrite(Write))
            return ExitStatus.Interrupted;
        Console.WriteLine($"Wrote {Words.Printable(input)}");
        return ExitStatus.AllDone;
    }

    private string Brains(ParseResult parsed, PhantomFiles files, string name, string folder)
    {
        DiffusionPhantom defaults = name == "study" ? DiffusionPhantom.Raw : new(new Shape(78, 96, 69));
        if (SignalModel.Of((DiffusionModel)Array.IndexOf(Models, parsed.GetValue(model) ?? Models[0])) is { } signal)
            defaults = defaults with { Model = signal, Shells = 2, Volumes = MultiShellVolumes };
        Shape shape = Size(parsed, defaults.Grid.Shape, name == "paired" ? MaxVoxels / 8 : MaxVoxels);
        DiffusionPhantom phantom = defaults with
        {
            Grid = BrainAnatomy.GridOf(shape),
            Seed = parsed.GetValue(seed),
            Volumes = Within(parsed, volumes, DiffusionPhantom.MinVolumes, 1000) ?? defaults.Volumes,
            Noise = Noise(parsed) ?? defaults.Noise,
            Shells = Within(parsed, shells, 1, 5) ?? defaults.Shells,
            Artefacts = new(
                Within(parsed, motion, 0, 30) ?? defaults.Artefacts.Degrees,
                Within(parsed, eddy, 0, 0.05) ?? defaults.Artefacts.Eddy,
                Within(parsed, dropouts, 0, 1000) ?? defaults.Artefacts.Dropouts,
                parsed.GetValue(ringing)
            )
            {
                Distortion = Within(parsed, distortion, 0, 200) ?? 0,
            },
        };
        int count = name is "cohort" or "study" ? Within(parsed, subjects, 1, 100_000) ?? 16 : 1;
        files.WriteCohort(folder, phantom, count, individual: name == "study");
        if (name == "paired")
        {
            TexturePhantom t1 = T1(
                parsed,
                BrainAnatomy.GridOf(new(2 * shape.Width, 2 * shape.Height, 2 * shape.Depth))
            );
            files.WriteImage(Path.Combine(folder, "sub-01", "anat", "sub-01_T1w.nii.gz"), t1.Grid, t1.Brain());
        }

        return folder;
    }

    private string Texture(ParseResult parsed, PhantomFiles files, string folder)
    {
        TexturePhantom t1 = T1(parsed, Painter.PlainGrid(Size(parsed, new(64, 64, 64), MaxVoxels)));
        Console.WriteLine($"The streaks run along {TexturePhantom.DefaultDirection} in world axes.");
        return files.WriteImage(
            Path.Combine(folder, "texture_T1w.nii.gz"),
            t1.Grid,
            t1.Straight(TexturePhantom.DefaultDirection)
        );
    }

    private string Tensors(ParseResult parsed, PhantomFiles files, string name, string folder)
    {
        TensorPattern pattern = Enum.GetValues<TensorPattern>()[Array.IndexOf(Patterns, name)];
        Shape shape = Size(parsed, new(64, 64, 8), MaxVoxels);
        var phantom = new TensorPhantom(pattern, shape) { Noise = Noise(parsed) ?? 0, Seed = parsed.GetValue(seed) };
        return files.WriteTensors(Path.Combine(folder, $"{name}_tensor.nii.gz"), phantom.Grid, phantom.Tensors());
    }

    private TexturePhantom T1(ParseResult parsed, Grid grid)
    {
        var defaults = new TexturePhantom(grid) { Seed = parsed.GetValue(seed) };
        return defaults with { Noise = Noise(parsed) ?? defaults.Noise };
    }

    private double? Noise(ParseResult parsed) => Within(parsed, noise, 0, 2);

    private Shape Size(ParseResult parsed, Shape defaults, long maxVoxels)
    {
        if (parsed.GetValue(size) is not { } text)
            return defaults;
        int[] axes = [.. text.Split('x', 'X', '×', ',').Select(word => int.TryParse(word, out int count) ? count : 0)];
        return
            axes is [var x, var y, var z]
            && axes.All(count => count is > 0 and <= MaxAxisLength)
            && (long)x * y * z <= maxVoxels
            ? new(x, y, z)
            : throw new InputException(
                size.Name,
                $"{Prose.Quote(text)} is not a valid size",
                $"Write it like 96x96x60: up to {MaxAxisLength} voxels per axis, and {maxVoxels:N0} in total."
            );
    }
}
