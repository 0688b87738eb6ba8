"""The values that options can take. Imports nothing, so that --help is quick."""

METHODS = ("auto", "mip", "dp", "heuristic")
SOLVERS = ("cbc", "gurobi", "highs")
FORMULATIONS = ("capacity", "flow", "disjunctive")
DUALS = ("subgradient", "avella", "volume", "bundle")
RELAXATIONS = ("assignment", "capacity")
PRESETS = ("classic",)
LINEAR_OBJECTIVES = ("weighted-start", "weighted-completion", "weighted-flow")
BOTTLENECK_OBJECTIVES = ("makespan", "max-lateness")
OBJECTIVES = (
    *LINEAR_OBJECTIVES,
    "weighted-tardiness",
    "weighted-tardy-jobs",
    "earliness-tardiness",
    *BOTTLENECK_OBJECTIVES,
    "setup-time",
)
OBJECTIVES_WITHOUT_DUE_DATES = (*LINEAR_OBJECTIVES, "makespan", "setup-time")
SECOND_GOALS = ("setup-time", "weighted-flow", "makespan", "change", "none")
DEFAULT_TIME_LIMIT = 60.0
DEFAULT_ITERATIONS = 900

# Of `read`. "orlib:N" also gives the number of jobs an instance, so --format takes more than these.
FORMATS = ("csv", "tsv", "text", "json", "excel", "orlib", "sipsi", "tsplib", "tsptw")
UNITS = ("seconds", "minutes", "hours", "days", "weeks")
DECIMALS = ("point", "comma")
DATE_ORDERS = ("dmy", "mdy")
VERSION_1_FIELDS = ("job", "processing_time", "release_date", "weight", "due_date", "deadline", "earliness_weight")
VERSION_2_FIELDS = (*VERSION_1_FIELDS, "tail", "may_pause", "predecessors", "fixed_start", "family", "setup_time")
FIELDS_SINCE_VERSION_4 = ("skip_cost", "due_from", "lag", "lag_end")
FIELDS = (*VERSION_2_FIELDS, *FIELDS_SINCE_VERSION_4)
MOMENT_FIELDS = ("release_date", "due_date", "deadline", "fixed_start", "due_from", "lag_end")


def keyword_of(field: str) -> str:
    """The argument of `Instance` for a column of numbers."""
    return {"due_from": "due_from", "lag": "lag", "lag_end": "_lag_ends"}.get(field, f"{field}s")
