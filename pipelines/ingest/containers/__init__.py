"""From a file's bytes to grids of text: CSV, workbooks, HTML tables and Parquet. Start at `opening.open_file`."""
