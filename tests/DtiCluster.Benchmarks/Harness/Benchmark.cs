namespace DtiCluster.Benchmarks.Harness;

/// <summary>
/// A benchmark, which produces rows of the table. It measures both sides in one run, and checks that they computed the
/// same thing.
/// </summary>
internal abstract class Benchmark
{
    public abstract string Name { get; }

    public static Benchmark[] All() =>
        [
            .. typeof(Benchmark)
                .Assembly.GetTypes()
                .Where(type => type.IsSubclassOf(typeof(Benchmark)) && !type.IsAbstract)
                .Select(type => (Benchmark)Activator.CreateInstance(type)!)
                .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
        ];

    public abstract IEnumerable<Figure> Measure(Lab lab);
}
