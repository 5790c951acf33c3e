using LinqToDB;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace DtiCluster.Engine.Nodes;

/// <summary>The location of the journal. It is not a record, so that printing it cannot reveal a password.</summary>
internal sealed class JournalPlace
{
    private const string Example = "Write it like Host=db;Database=dticluster;Username=dticluster;Password=secret.";

    private JournalPlace(string? folder, string connection)
    {
        Folder = folder;
        Connection = connection;
    }

    /// <summary>The folder of an SQLite journal; null for PostgreSQL.</summary>
    public string? Folder { get; }

    public string Connection { get; }

    public string Provider => Folder is null ? ProviderName.PostgreSQL95 : ProviderName.SQLiteMS;

    /// <param name="state">A folder, or a PostgreSQL connection string, which is never quoted in a message.</param>
    public static JournalPlace Parse(string state)
    {
        if (state.Contains("://", StringComparison.Ordinal) && !state.Contains(';', StringComparison.Ordinal))
            throw new InputException("--state", "a URL is not a connection string", Example);
        if (!state.Contains('=', StringComparison.Ordinal))
        {
            string folder = Path.GetFullPath(state);
            return new(
                folder,
                new SqliteConnectionStringBuilder
                {
                    DataSource = Path.Combine(folder, "journal.db"),
                    Pooling = false,
                }.ConnectionString
            );
        }

        try
        {
            // By default Npgsql tries Kerberos, and logs an error on every machine that lacks it.
            var connection = new NpgsqlConnectionStringBuilder($"GSS Encryption Mode=Disable;Timeout=5;{state}");
            return connection.Host is null
                ? throw new InputException("--state", "the connection string names no host", Example)
                : new(null, connection.ConnectionString);
        }
        catch (Exception fault)
            when (fault is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            throw new InputException("--state", "it is not a valid PostgreSQL connection string", Example);
        }
    }
}
