using System.Text.RegularExpressions;
using DtiCluster.Contracts;
using DtiCluster.Engine.Local;
using DtiCluster.Pipelines.Jobs;

namespace DtiCluster.Cli.Tests.Architecture;

/// <summary>The boundaries that docs/architecture.md describes.</summary>
public sealed partial class BoundaryTests
{
    private static readonly string Sources = Path.Combine(Surroundings.Checkout, "src");

    public static TheoryData<string> Projects =>
        [.. Directory.GetDirectories(Sources).Select(folder => Path.GetFileName(folder))];

    [Fact]
    public void The_engine_sees_the_contracts_alone_and_the_steps_see_no_actors()
    {
        static string[] References(Type type) =>
            [.. type.Assembly.GetReferencedAssemblies().Select(name => name.Name!)];

        Assert.Equal(
            ["DtiCluster.Contracts"],
            References(typeof(LocalEngine)).Where(name => name.StartsWith("Dti", StringComparison.Ordinal))
        );
        Assert.All(References(typeof(IWorkload)), name => Assert.StartsWith("System", name, StringComparison.Ordinal));
        Assert.DoesNotContain(References(typeof(Workload)), name => name is "Akka" or "DtiCluster.Engine");
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_depend_one_way(string project) => Assert.Empty(Cycles(Uses(Read(project))));

    [Fact]
    public void A_cycle_is_found()
    {
        SourceFile[] files =
        [
            new("A", "using P.B;\nnamespace P.A;\ninternal class One(Two two);"),
            new("B", "using P.A;\nnamespace P.B;\ninternal class Two(One one);"),
        ];
        Assert.Equal(["A uses Two of B", "B uses One of A"], Cycles(Uses(files)));
    }

    [Fact]
    public void Nothing_but_the_steps_names_a_step()
    {
        static bool IsOfSteps(string folder) => folder.StartsWith("Steps", StringComparison.Ordinal);

        Assert.DoesNotContain(Uses(Read("DtiCluster.Pipelines")), use => IsOfSteps(use.To) && !IsOfSteps(use.From));
    }

    /// <summary>These would spoil s3://bucket/key. StoragePath has what is needed instead.</summary>
    [Theory]
    [InlineData("DtiCluster.Formats")]
    [InlineData("DtiCluster.Pipelines")]
    public void Paths_that_may_be_addresses_are_not_left_to_the_file_system(string project) =>
        Assert.Empty(Read(project).SelectMany(file => file.Names).Intersect(["GetDirectoryName", "GetFullPath"]));

    private static SourceFile[] Read(string project)
    {
        string root = Path.Combine(Sources, project);
        return
        [
            .. Directory
                .GetFiles(root, "*.cs", SearchOption.AllDirectories)
                .Select(path => new SourceFile(
                    Path.GetRelativePath(root, Path.GetDirectoryName(path)!),
                    File.ReadAllText(path)
                )),
        ];
    }

    /// <summary>
    /// A file uses a type if it can see the type's namespace, and names the type or one of its extension methods.
    /// </summary>
    private static Use[] Uses(SourceFile[] files) =>
        [
            .. (
                from user in files
                from owner in files
                where user.Folder != owner.Folder && user.Sees(owner.Namespace)
                from name in owner.Declared
                where user.Names.Contains(name)
                select new Use(user.Folder, owner.Folder, name)
            ).Distinct(),
        ];

    /// <summary>
    /// The uses that are left once no folder is without uses of the rest, or without users among them.
    /// </summary>
    private static string[] Cycles(Use[] uses)
    {
        Use[] inner =
        [
            .. uses.Where(use => uses.Any(next => next.From == use.To) && uses.Any(last => last.To == use.From)),
        ];
        return inner.Length < uses.Length
            ? Cycles(inner)
            : [.. uses.Select(use => $"{use.From} uses {use.Name} of {use.To}")];
    }

    [GeneratedRegex(@"//.*|(?<!\$)""(?:[^""\\\n]|\\.)*""")]
    private static partial Regex CommentOrText();

    [GeneratedRegex(
        @"^(?:internal|public) [a-z ]*(?:class|record|struct|enum|interface) (?<name>[A-Z]\w*)|(?<name>\w+)(?:<\w+>)?\(\s*this ",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();

    [GeneratedRegex(@"(?<![.\w])[A-Z]\w*|(?<=\.)[A-Z]\w*(?=\()")]
    private static partial Regex Name();

    private sealed record Use(string From, string To, string Name);

    private sealed class SourceFile
    {
        private readonly string code;

        public SourceFile(string folder, string text)
        {
            code = CommentOrText().Replace(text, "");
            Folder = folder;
            Namespace = code.Split("namespace ") is [_, var rest, ..] ? rest.Split(';')[0] : "?";
            Declared = [.. Declaration().Matches(code).Select(match => match.Groups["name"].Value)];
            Names = [.. Name().Matches(code).Select(match => match.Value)];
        }

        public string Folder { get; }

        public string Namespace { get; }

        public string[] Declared { get; }

        public HashSet<string> Names { get; }

        public bool Sees(string other) =>
            $"{Namespace}.".StartsWith($"{other}.", StringComparison.Ordinal)
            || code.Contains($"using {other};", StringComparison.Ordinal);
    }
}
