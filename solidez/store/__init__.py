"""What a project keeps on disk: Parquet by table and month, and the DuckDB warehouse."""
