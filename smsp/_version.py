__version__ = "0.2.0"
# The newest of the JSON files that smsp saves. A file gets the oldest version that can hold it.
FORMAT_VERSION = 4
