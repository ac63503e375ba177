"""The text in the documents that people have: records, tables, pages and subtitles."""
