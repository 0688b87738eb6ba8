__version__ = "0.1.0"
# Of the JSON files that smsp saves.
FORMAT_VERSION = 1
