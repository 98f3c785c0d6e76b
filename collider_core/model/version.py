"""The release's number. The package's metadata, `--version` and every file written take it from here."""

__version__ = "0.3.0"
