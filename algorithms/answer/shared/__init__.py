"""The checks, sentences, tables and parts of the report that several algorithms use."""
