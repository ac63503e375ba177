"""Binary files of records, which are read before any text is decoded: Parquet and WARC."""
