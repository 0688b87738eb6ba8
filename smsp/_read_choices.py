"""The values that the options of `read` can take. Imports nothing, so that --help is quick."""

# "orlib:N" also gives the number of jobs an instance, so --format takes more than these.
FORMATS = ("csv", "tsv", "text", "json", "excel", "orlib", "sipsi")
UNITS = ("seconds", "minutes", "hours", "days", "weeks")
DECIMALS = ("point", "comma")
DATE_ORDERS = ("dmy", "mdy")
FIELDS = ("job", "processing_time", "release_date", "weight", "due_date", "deadline", "earliness_weight")
