"""From a range, a text file, a workbook or a Parquet file to a `Table`."""
