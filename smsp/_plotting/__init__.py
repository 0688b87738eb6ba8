"""Pictures of a result. matplotlib is imported only when one is drawn. See docs/output.md."""

from smsp._plotting.bounds import plot_bounds
from smsp._plotting.figure import check_plot_output, save_plot
from smsp._plotting.gantt import plot_gantt
from smsp._plotting.variables import plot_variables

__all__ = ["check_plot_output", "plot_bounds", "plot_gantt", "plot_variables", "save_plot"]
