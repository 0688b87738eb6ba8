"""The solver's tuning values. None decides whether an answer is right, only how soon it comes.

Work is counted in units of about a nanosecond of one core. See `Budget.work`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from smsp._choices import DEFAULT_ITERATIONS


class Work:
    """What things take that no kernel counts, or that the chooser must know beforehand. All are measured."""

    # A few calls of NumPy on small arrays, a look at the limits, and what a job adds to such calls.
    python_step, checkpoint, numpy_job = 30_000, 3_000, 100
    # A first descent of the local search for each job: under linear costs, and with setups.
    descent_job, descent_job_with_setups = 10_000, 300_000
    # Posing a programme over batches, for each entry and for each cut.
    listed_entry, listed_cut = 60, 2_000
    # Making a chain for annealing.
    chain = 60_000
    # A step of `PrecedenceSteps`, for each slope.
    priced_slope = 150
    # A graph over time until its bound is of use: at any size, for each variable, and with setups also for each arc.
    any_graph, graph_variable, graph_arc = 5e6, 100, 3
    # A cost on a coarser clock.
    rounded_start = 40
    # A node of the graph of neighbours, and a test of dominance between two.
    paired_node, compared_pair = 56, 8
    # A link of a network with memories, and the sorting of a row's links.
    remembering_link, sorted_row = 200, 15_000
    # The first few passes around a common due date, for each node.
    side_node = 30
    # The first round of sublimation, for each node of the graph of neighbours.
    split_node = 1_000
    # Prices of time as far as they guide labels: at any size, and for each pair of jobs.
    any_prices, priced_pair = 5e6, 11_000
    # A first pass of labels under the preemptive bound, for each triple of jobs.
    labelled_triple = 80
    # A tour and its assignment, for each pair of nodes, and a graph of paths until its bound is of use, for each arc.
    tour_arc, path_arc = 100, 200
    # Narrowing the windows of a tour, for each triple of nodes.
    narrowed_triple = 4
    # Posing a second goal and batching its jobs, for each job, and where precedences or whole jobs take Python's loops.
    posed_job, posed_job_in_python = 3_000, 20_000
    # A cost in a table with the first look at it, and a call of the user's function for one.
    tabulated_cell, custom_cost = 60, 2_000
    # The tables of `Memories`, for each pair of jobs.
    remembered_pair = 200


class ChooserParams:
    # No method is ever shut out, as a long stretch without a gain can still end in a proof.
    least_weight = 1 / 32
    # The strongest method at work keeps more, as its bound may be about to pass the others, and so do heuristics.
    # While no method gains, all get as much.
    favoured_weight = 1 / 4
    # A weaker method gets a first try once the stronger ones have done several times the work that it needs.
    trial_weight = 1 / 8
    # A bound gains once it has closed this share of the gap. The leader's next gain may take this many times the work,
    # as a pass of labels shows its worth only near its end.
    least_gain, leader_grace = 0.05, 8
    # A heuristic's rounds double, so it keeps its share through one that gains nothing.
    heuristic_grace = 2
    # A bound below the best can still be the first to reach a proof, if it closes its own gap this fast.
    least_own_gain, own_grace = 0.25, 4
    # The wider the gap, the less weak methods can hope for, and the sooner a stronger one begins beside them.
    narrow_gap, most_challenger_weight = 0.02, 4
    # Heuristics get their whole share at a wide gap that some work has not narrowed, or after much work.
    wide_gap, telling_work, doubtful_work, least_doubt = 0.25, 1e9, 6e10, 1 / 128
    # While no exact method has begun, they get it if the first would need this much work.
    long_wait = 1e10
    # What a method keeps of its share on a problem that another suits better.
    hedging_share = 1 / 8
    # A turn is long beside the choice itself, and short beside the method's work so far.
    shortest_turn, turn_share = 200_000, 1 / 16
    # A pass of labels lets the chooser look after this share of that work, and at least every few milliseconds.
    pause_share, longest_pause = 1 / 32, 2e6
    # A method that needs more than this to get going has no hope of a proof.
    out_of_reach = 3e10
    # With no time limit, a heuristic ends when this much work and half of its own have gained nothing.
    patience = 1e9
    # Parts at idle time: fewer jobs than this are not worth a run of their own. Most need no more work a job than this.
    part_jobs, part_work_per_job = 32, 100_000
    # For each job of a lateness target. Most targets are settled by Schrage's heuristic and a few branches.
    target_work_per_job = 1 << 14
    # Targets in eighths of the gap: halve it, try to prove the incumbent, then try to raise the bound.
    target_eighths = (4, 8, 1)
    # Making a conflict smaller may take about half a second, and one test a thirtieth of that.
    conflict_work, conflict_tests = 5e8, 32


class Patience(NamedTuple):
    """An ascent ends once `iterations` in a row have closed less than `share` of the gap, or after `most`."""

    iterations: int
    share: float
    most: int = DEFAULT_ITERATIONS
    # Fixing takes about three passes.
    fix_every: int = 10

    def is_spent(self, bounds: list[float], upper: int) -> bool:
        """`bounds` holds the best bound after each iteration."""
        if len(bounds) < 2 * self.iterations:
            return False
        return bounds[-1] - bounds[-self.iterations] < self.share * (upper - bounds[-1])


class AscentParams:
    # A repair takes a local search.
    repair_every = 10
    # Ties among paths slow an ascent, and so do the many prices of precedences. Linear costs have few ties.
    linear, usual, with_precedences = Patience(5, 0.04, fix_every=40), Patience(20, 0.03), Patience(30, 0.025, 1800)
    # Before a pass of labels, it gets an iteration for so much of their work a node. Few are not worth a new guide.
    label_work_per_node, least_between_passes = 25, 32
    between_passes, first_step_between_passes = Patience(40, 0.005), 0.1
    # The bundle rule's first step aims at this share of the gap, where the multipliers are already good.
    first_step_with_pairs = 0.3
    # The share of a step, against one job's, that moves the price of time along the incumbent.
    share_along_schedule = 6
    # A precedence's curve has up to so many stretches, but all curves no more slopes than a step can afford.
    most_stretches, most_slopes = 64, 20_000
    # A stretch that is as long as a lag would hide it.
    most_stretches_with_lags = 128
    # A slope's share of a step, against that of a job's multiplier. More makes the paths swing.
    slope_share = 0.07


class GraphParams:
    # The pairs of more jobs than this take longer to compare than any graph on them could run.
    most_compared_jobs = 3000
    # The graph of neighbours takes over once fixing has left no more nodes than this for each iteration so far.
    nodes_per_iteration = 6000
    # With setups, a beam follows each ascent. The first is short, as a poor incumbent misleads its steps.
    with_setups = (Patience(15, 0.03, 30), Patience(20, 0.02), Patience(25, 0.01))
    # The last pays only above this gap, where the explicit graph would be large.
    wide_gap = 0.035
    # Hubs save links only for families of this size. The shortest ways between more families take too long to find.
    least_jobs_for_hubs, most_bridged_families = 3, 200
    # A branch begins from its parent's multipliers, which are nearly right.
    in_a_branch = Patience(15, 0.03, 200)
    # A tree is likely to end while its branches close this share of their gaps.
    good_branch = 0.2
    # Below this gap, sublimation is ever more likely to end first.
    gap_for_branching = 0.09
    # A graph that needs less work than this to get going has no use for coarser ones.
    slow_graph = 5e8
    # A coarse clock begins with this many ticks to a job, as fewer round too much off, and gets finer by this factor.
    first_ticks_per_job, finer = 8, 3
    # It is left once its own gap is below this share of the true one, as the rest comes from rounding.
    coarse_gap_share = 0.3


class MemoryParams:
    # Memories begin above the first gap and end below the second, as sublimation closes a narrow one sooner.
    first_gap, last_gap = 0.02, 0.01
    # Cycles come from so many of the last paths. Longer ones are rare, and sublimation removes them as well.
    paths, longest_cycle, most_neighbours = 40, 10, 10
    # A neighbour multiplies a job's rows by about this. A round doubles them all, and the first may add more.
    rows_per_neighbour, first_rows_per_job = 1.5, 2
    # The rounds end with one that closes less of the gap than this, or leaves more rows than this.
    least_gain, most_rows_per_job = 0.04, 20
    # Where setups only take time, splitting gains more than further rows, once the gap is below this.
    few_rows_per_job, gap_for_splitting = 5, 0.12
    patience = Patience(15, 0.02)


class TourParams:
    # The simplex method keeps its whole inverse, and windows take nodes^3. An assignment does with far less.
    most_nodes, most_assigned = 1000, 5000
    # Arcs into and out of each node: in the first programme, and added by a round of pricing.
    first_arcs, more_arcs = 5, 3
    # The first tree has so many arcs for each node, which nearly always hold an optimal tour.
    first_core, core_growth = 12, 2
    # Against a typical reduced cost.
    noise = 1e-5
    # Cuts that are broken by less gain nothing, and more at once only slow the pivots.
    least_shortage, most_new_cuts = 0.01, 50
    # Cutting ends when so many rounds have closed less than this share of the gap.
    least_gain, root_patience, patience = 0.01, 10, 2
    # A cut is old once it has been slack for so many rounds. Dropping a few is not worth a copy of the inverse.
    oldest_cut, spare_cuts = 5, 10
    # A dive ends this share of the gap above the least bound.
    diving_share = 0.5
    # Of the arcs that look best for a branch, each gets a few pivots until it has had so many trials.
    candidates, trial_pivots, reliable_trials = 10, 20, 2
    # A trial copies the inverse, so a branch has no more of them than cover this many pairs of nodes.
    tried_pairs = 600_000


class PathParams:
    # A graph over time begins with so many ticks to a short job, and gets finer by this factor up to so many arcs.
    first_ticks_per_job, finer, most_timed_arcs = 6, 4, 4e6
    # A graph over weights has no coarser form.
    most_weighted_arcs = 4e7
    first_patience, patience = Patience(20, 0.03), Patience(15, 0.03)
    # The bundle rule's first step aims at this share of the gap. Fixing takes about six passes.
    first_step, fix_every = 0.1, 20
    # Cycles come from so many of the last paths, and from the best. Longer ones take too many neighbours.
    paths, best_path_weight, longest_cycle = 40, 5, 30
    # For each job: at first, and at most in a round.
    first_neighbours, new_neighbours = 3, 3
    # Labels may take this share of the graph's work: as a trial, after a slow round, and once a proof is near.
    trial_share, slow_share, near_share = 0.3, 2, 8
    # A slow round closes less of the gap than this. Passes up to this width always run, as they find schedules.
    slow_round, cheap_width = 0.15, 400


class LabelParams:
    # Beyond this many jobs no width comes near a proof, and the tables of prices grow with their square.
    most_jobs = 350
    # Where no graph fits the memory, they still give the best bound up to so many.
    most_jobs_without_graphs = 1000
    # So few jobs have so few sets that the labels soon run through all of them, whatever the bound.
    enumerable_jobs = 15
    # Up to so many, they often prove within a second even with setups or precedences, which their bound hardly sees.
    quickly_proven_jobs = 50
    # With setups alone and more jobs than this, a small graph nearly always ends first.
    jobs_despite_setups = 30
    # Each pass is so much wider than the last that the earlier ones cost little. Its work grows by a little less.
    first_width, widening, growth = 48, 8, 5.5
    # A pass this narrow finds a schedule that is good enough to prune by.
    quick_width = 4
    # Parts at idle time that these passes leave open get a run of their own.
    part_widths = (12, 300)
    # Narrower passes than the first tell nothing of the next. Up to the second, one is cheaper than a split.
    telling_width, cheap_width = 300, 25_000
    # Often a few layers are far wider than the rest. So a pass keeps every label until it has some multiple of the last
    # one's, which is larger if it is likely to be the proof. One layer may take a share of those.
    spare, spare_when_near, layer_share = 4, 20, 0.3
    # The multiple grows up to so many times as the pass closes the gap, as it is a waste to give up near the end.
    most_spare_for_progress = 4
    # With more passes to go than the first, the proof is not near, and with more than the second, not likely. With
    # more than the third, the labels face ties that no width exhausts.
    near_passes, most_passes_to_go, stalled_passes = 2, 4, 50
    # A cut parts a sample of so many sets at least this evenly, against the best cut.
    sampled_sets, even_enough = 256, 0.7
    # Each period of a guide takes a sweep over part of the graph. All together take about as long as the labels do.
    periods_per_label_and_node, least_periods_per_job, most_periods_per_job = 60, 0.3, 2
    # A guide from prices has at least this many cells of time to a job, as each blurs the bound by a cell's price.
    cells_per_job = 24
    # A graph of neighbours on cells has so many to a mean duration, or for want of memory down to the second.
    cells_per_duration, fewest_cells_per_duration = 32, 8
    # It waits until prices guide a pass of so many labels for each cell.
    labels_per_cell = 10
    # Its cells lose so many bits once a pass would take this many times the work of that graph.
    finer_bits, work_for_finer_cells = 2, 5
    # Finer prices take half a second or more and close about a fifth of the gap, so they wait for this many labels.
    fine_stretches_per_job, labels_worth_fine_prices = 4, 400_000
    # Beams gain little from each step in width, so they grow slowly from one relaxation to the next.
    first_beam_per_job, beam_widening = 8, 3
    # A search from a beam's order takes a small part of the beam's time.
    width_per_kick = 20
    # Their share of a proof's work rises with the doubt in it, but a better bound also guides them better.
    least_beam_share, most_beam_share = 0.05, 0.6
    # A beam's penalties are cheap to make for many periods. Its partners take jobs^2 x times, up to a limit.
    path_periods, partner_periods, most_partner_cells = 1024, 64, 300_000_000
    # A guide that proves takes a pass over the graph for each period, and more periods save few labels.
    proving_periods, refunds_per_period = 24, 16
    # A pass may take this share of the graph's work: as a trial, once a proof is likely, and once it is near.
    trial_share, likely_share, near_share = 0.05, 0.3, 2
    # A graph may well close the gap by itself if it has taken less work than this, or a round closes this share.
    graph_work_before_proofs, slow_round = 1e9, 0.25
    # A job seldom loses more partners than this. Both jobs of a pair count its loss, so each counts a share.
    partners, partner_share = 8, 0.7


class LazyParams:
    # A round adds so many of the broken lags or releases, and this share of those so far. More bring in needless ones.
    first_lags, first_releases, growth = 2, 1, 0.5
    # It ends once its own gap is below this share of the true one.
    gap_share = 0.3
    # Releases count for so many jobs after the last forced wait. They seldom bind if most jobs have so many of slack.
    opening_jobs, least_slack_jobs = 8, 4
    # Up to so many jobs, labels mostly exhaust the ties sooner, and tight releases bind more often.
    few_ties_jobs = 125
    # A dispatched order makes a few tight jobs late.
    kicks_per_job = 2


class LagParams:
    # More lags leave so many ties that splits raise the bound sooner than labels, but nearly never end first.
    most_to_split = 6


class SublimationParams:
    # Above this gap many rounds lie ahead, and better multipliers keep all their graphs smaller.
    wide_gap, with_wide_gap = 0.015, Patience(12, 0.02, 600)
    # A bound that closes less of the gap in a round is often held down by multipliers, which then get more patience.
    patience, stuck_share, most_patience = Patience(7, 0.02, 600), 0.01, 60
    # Prices of precedences make a schedule look cheaper than it is. They go once this many rounds have ended on one.
    priced_rounds = 3
    # A repair is due after passes over this many nodes and arcs for each job, which take five times as long.
    size_per_job_repaired = 100_000
    # Runs of four jobs pay only where there is much to remove, and few ways to extend a run.
    large_nodes, sparse_arcs_per_node = 300_000, 12
    # A round may double the nodes. Small graphs get this many more besides, and more each round, so that none stalls.
    spare_nodes, spare_growth = 3000.0, 1.25


class PriceParams:
    # Each level doubles the stretches. A Newton step takes their cube, and more than two to a job add little.
    first_stretches, most_stretches, stretches_per_job = 8, 1024, 2
    # Coarser prices give orders that are not worth polishing.
    polished_stretches = 128
    # Smoothing blurs the bound by about temperature x total duration: a share of the cost at first, of the gap at last.
    first_blur, least_blur, cooling = 0.1, 0.05, 3
    # A level ends when a step promises less than this share of the blur. Other rules than Newton's need more steps.
    settled, most_steps, most_first_order_steps = 0.005, 30, 300
    # A level begins near the last one's prices, so little damping will do.
    first_damping, least_damping = 0.01, 1e-9
    # The prices that a Newton step holds at 0 seldom change after this many rounds.
    active_set_rounds = 3
    # A few more edges go where the price leaps.
    stretches_per_extra_edge = 16
    # To fill idle time, a job may go this many mean durations before its aim, or any time before it.
    leads = (8, math.inf)
    # A redraw covers about this many jobs, at this multiple of the temperature. The mix serves all sizes.
    redrawn_jobs, reheating = (20, 60, 200, 600), (1, 3, 10)
    # `--method heuristic` has time for these stretches and steps, and for fewer where it has too many jobs to search.
    brief, brief_at_scale = (16, 20), (8, 8)


class Span(NamedTuple):
    """Values that go from the first to the last by a constant factor."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return float(self.first * (self.last / self.first) ** progress)


class ColumnParams:
    # Until the bound is of use.
    first_work_per_job = 1_500_000
    # A long book is first bounded by ever longer openings, each with a schedule from so many rounds of local search.
    least_opening, longer, opening_rounds = 700, 3, 6
    # An opening ends with a cycle that raises its bound by less than this factor. Its setups take families^3.
    opening_growth, most_bridged_families = 1.15, 500
    # With setups, shorter periods add little and take long. Precedences alone gain from periods shorter than a job.
    jobs_per_period, jobs_per_period_without_setups, fewest_jobs_per_period, finer = 8, 2.7, 0.25, 3
    # Of the breaks within this share of a period, only the longest is an edge.
    shortest_period = 0.3
    # Pricing takes periods x jobs and periods x families^2, so the first level has no more periods than this allows.
    first_periods, first_changes = 400, 2e7
    # The rows of periods and of edges move far more than one job's, so their duals get longer steps.
    period_weight, edge_weight = 15.0, 15.0
    # Between two pricings. Rounds come in cycles, which grow.
    steps, first_cycle, cycle_growth, longest_cycle, most_cycles = 100, 24, 1.2, 60, 20
    # The weight of the duals, in costs per job: at the end of a cycle, and the least and most at its beginning.
    calm_weight, least_weight, most_weight, weight_growth = 0.1, 0.6, 20, 3
    # As shares of the gap: the most that pricing may overlook, and what a cycle must gain or promise to be followed.
    tolerance, least_hope = 1e-4, 0.01
    # Rounds without a value or a price. Dropping them sooner makes the programme go round in circles.
    oldest_batch, oldest_cut = 5, 8
    # Smaller values and smaller violations are noise.
    least_value, least_lead, least_shortage = 0.002, 0.02, 0.1
    # Looking for subtours takes as long as a round.
    subtours_every = 4


class Tries(NamedTuple):
    """Beyond `moves` for each job, two tries find more than one that is twice as long. A round has at `most` so many.

    A break is eased over the first ramp while an order melts, and over the second while it hardens.
    """

    moves: int
    most: int
    soft_ramp: Span
    hard_ramp: Span


class AnnealParams:
    """Heat is in units of the three costs below together, and times in mean durations."""

    # Shares of what it costs to make a job wait for another, of a setup's own cost, and of the price of its time.
    wait_heat, setup_heat, price_heat = 0.17, 0.13, 0.2
    # A try begins at a heat drawn from the first span, which is enough to split and merge batches.
    melting_heat, setting_heat = Span(0.5, 1.3), 0.035
    # A window is heated again, as its costs change while it hardens.
    hardening_heat, mending_heat, last_heat = 0.4, Span(0.1, 0.7), 0.008
    # Of a try's moves. The rest mend it. Of a round's moves, the last share goes to the best schedule.
    melting_share, hardening_share, incumbent_share = 0.7, 0.15, 0.15
    # A short order has few breaks, and each decides much of its cost. So it meets them sooner, and in more tries.
    usual_tries, short_tries = Tries(25_000, 8, Span(16, 5), Span(8, 0.1)), Tries(6_000, 32, Span(8, 1), Span(2, 0.1))
    # Beyond so many moves for each job, two mendings find more than one.
    long_mending = 800
    # Longer segments jam, and shorter ones leave too much to the springs.
    segment_jobs, window_jobs, mended_jobs = Span(32, 56), 80, Span(100, 250)
    # Parts melt on threads of their own. Smaller ones would keep late jobs from going as far as they must.
    part_jobs = 1200
    # The overlap at a joint: while melting, at the end of a window that hardens, and at a wall.
    soft_play, window_play, wall_play = Span(2.7, 0.35), 0.4, Span(0.4, 0.002)
    # A window meets whole jobs after the first share of its stages, and true costs after the second.
    paused_share, eased_share = 0.3, 0.8
    # Springs must hold where there is little heat, and let prices move fast where those are high.
    least_tension, price_tension, price_step = 0.04, 0.016, 1.0
    # A first schedule is poor, so its slopes overstate the price of time.
    first_price_share = 0.4
    # While breaks are eased, so are deadlines: missing one by the ramp costs as much as this many waits.
    # Where only setups cost, so stiff a fine would keep every job in its batch.
    soft_fine, soft_fine_in_tours = 20, 0.7
    # Each stage draws new anchors. A step holds few tasks, so that the chooser soon gets its turn.
    most_stages, least_stage_moves, most_tasks = 18, 8, 16
    # Jobs further behind a window seldom feel an earlier end.
    most_jobs_behind = 4000
    # How many near families a job looks to: where families have at least `large_family` jobs, and elsewhere.
    near_families, large_family = (4, 16), 5


class SearchParams:
    # With more jobs, kicks gain too little, and redrawing from prices gains more than annealing does.
    most_jobs = 2000
    # The first schedules with optional jobs take so many shares of them, from none to all.
    first_selections = 5
    # Where jobs are optional, the heat of kicks is at most this share of a typical skip cost.
    skip_heat = 0.1
    # Moves for each job in a round of annealing. A time limit wastes the last round, and slow growth the others.
    first_moves, growth, most_moves = 50.0, 2.5, 1e7
    # The work of kicks against that of annealing. They begin level on a short order.
    least_kicks_share, most_kicks_share, short_order = 1 / 16, 4, 100
    # Where only setups cost, the adaptive fine lets kicks win on longer orders, and many short coolings do best.
    most_jobs_led_by_kicks, leading_kicks_per_job = 500, 8
    # After a kick, a loss is accepted near this share of what it costs to make a typical job wait for another.
    heat = 0.15
    # With a setup for each pair of jobs: the most jobs, and how many followers each has. Where only setups count, a
    # move stops at the first follower that cannot gain, so long lists cost little. Ties need them.
    most_paired_jobs, followers, followers_in_tours = 5000, 16, 256
    # The heat of a setup follows from so many followers, and may begin so many times higher.
    typical_rank, hottest = 10, 20
    # The first kicks only mend a dispatched order. More gain nothing, unless they have a tour to cool.
    first_kicks_per_job, most_kicks_per_job, most_kicks_per_job_in_tours = 0.04, 64, 512
    # The work of annealing towards a target for the lateness.
    first_target_work, target_growth = 2e7, 1.5
    # `--method heuristic` stays within a second.
    brief_kicks_per_job, most_brief_kicks = 20, 1000
    brief_tour_work = 3e8
    brief_moves_per_job, most_brief_moves = 2000, 3_000_000
    # A new timing seldom opens new moves more often than the first. Ratios are nearly level after the second.
    most_retimings, levelling_steps = 5, 60
    # With linear costs, each round's (jobs, width) for exact clusters and for exact windows. Windows need less width,
    # as they only have to find a better order. Smaller ones take longer to set up than to search.
    linear_rounds = (
        ((16, 200), (32, 6)),
        ((40, 300), (48, 30)),
        ((64, 1_000), (60, 100)),
        ((64, 10_000), (64, 1_000)),
        ((64, 100_000), (56, 10_000)),
        ((64, 1_000_000), (62, 100_000)),
    )
    # So many searches by kicks begin from one incumbent at most. More would learn too late of each other's gains.
    most_tries = 8
    # The first opening's (jobs, width), which finds most of what a dispatched order loses.
    first_opening = (32, 4)


class TieParams:
    # The first goal leaves a second one little of a time limit, as a round of its own that is cut short is lost.
    # One that was asked for needs about so many seconds, or their share of a limit that is shorter than this.
    time_share, seconds, short_limit = 0.05, 0.75, 5
    # The search that was not asked for must stay well within a fifth of the solve plus 0.1 s.
    brief_work, brief_share = 3.2e7, 0.07
    # It proves so many jobs. On more, it begins by mending with so many moves a job, which gains the soonest.
    briefly_proven_jobs, first_mending = 12, 20
    # After a first goal that tried for no proof, besides as much work as that took.
    asked_work = 5e8
    # The bound that forgets the first goal is soon as good as it gets.
    relaxed_share = 0.25
    # Of the work for one try at fewer moves, after a round with no gain.
    growth = 2

    @staticmethod
    def first_work(jobs: int) -> float:
        return 1e6 + 5e4 * jobs


class TextbookParams:
    # Common due date: finer prices settle more jobs' sides, which pays where the graph would have many nodes.
    nodes_per_stretch, least_stretches, most_stretches = 100_000, 32, 512
    # Its relaxation is nearly tight, so a long ascent and a few repairs close most nodes without a branch.
    patience, repair_every = Patience(25, 0.05, 2_000), 5
    # Total tardiness: this many parts take about as long as finding prices, whose list of times then fits a cache.
    unpriced_parts, listed_times = 30_000, 1 << 18
    # Tardy jobs: a narrow selection stays near the relaxation and is quick. A wide one finds what that misses.
    narrow, wide = 64, 512
    # A selection takes about as long as this many nodes of the branch and bound.
    nodes_per_selection = 20
    # Carlier's search gets a few milliseconds for a conflict, and one this small is branched on at once.
    carlier_steps, small_conflict = 1 << 17, 6


class ProbingEffort(NamedTuple):
    """A round probes the earliest variables whose mean over the paths lies between `least` and `most`."""

    probes: int
    least: float
    most: float
    patience: Patience


class MipParams:
    # In the loop of 900 iterations, a repair costs about as much as five of them, and a search from it as fifty.
    repair_every, search_every = 5, 50
    # Every better incumbent fixes more, so a longer search comes before the last test.
    last_kicks_per_job = 5
    # The mean path changes little between separations, and fixing rebuilds the network.
    separate_every, fix_among_cuts_every, new_cuts_per_job = 10, 50, 2
    # Smaller values of the mean path, and smaller violations, are noise.
    least_value, least_violation = 0.002, 0.005
    # Dominance over ever longer runs of jobs, each followed by a long ascent, as the solver is far slower than those.
    run_lengths, patience = (3, 4, 6, 8), Patience(20, 0.01, 400)
    # CBC mostly closes the gap within so many nodes on so few variables, or on so few arcs among neighbours.
    trial_nodes, few_variables, easy_arcs = 200, 1500, 16_000
    # Its LP is too slow on more arcs than the first. Among more variables than the second, probing removes hardly any.
    most_stated_arcs, most_probed_variables = 40_000, 8000
    # Rounds of splitting that add more nodes would end the proof before the solver could take over.
    split_growth = 0.1
    # Probing looks at the mean of about the last twenty paths of a thorough ascent.
    ascent_before_probing, mean_path_share = Patience(15, 0.003, 300), 0.05
    # A round that removes fewer variables than this calls for the next effort.
    good_probing_yield = 10
    probing_efforts = (
        ProbingEffort(100, 0.03, 0.6, Patience(15, 0.05, 300)),
        ProbingEffort(300, 0.002, 0.9, Patience(15, 0.015, 300)),
        ProbingEffort(300, -1, 0.9, Patience(15, 0.015, 300)),
    )
    # The solver must be left its part of the time limit.
    neighbours_share_of_time, repricing_share_of_time = 0.5, 0.2
