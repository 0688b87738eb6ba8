import itertools

import numpy as np
import pytest

import smsp

WAYS = np.array([[99, 3, 8, 6], [9, 99, 2, 7], [5, 8, 99, 1], [4, 6, 9, 99]])
WINDOWS = "4\n0 3 8 6\n9 0 2 7\n5 8 0 1\n4 6 9 0.5\n2 100\n20 30\n0 100\n0 9.5\n# Sum of service times: 0\n"
ORDERING = "0\t3\t8\t1000000\t\n-1 0 -1 7\n-1 8 0 1\n-1 -1 -1 0\n"


def tsplib(kind, numbers, layout="FULL_MATRIX", count=4):
    header = f"NAME: t\nTYPE : {kind}\nCOMMENT: a: b\nDIMENSION:  {count}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    cells = [str(number) for number in np.ravel(numbers)]
    rows = "\n".join(" ".join(cells[at : at + 3]) for at in range(0, len(cells), 3))
    return f"{header}EDGE_WEIGHT_FORMAT: {layout} \nEDGE_WEIGHT_SECTION\n{rows}\nEOF\n"


def points(kind, *places):
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(places, 1))
    return f"TYPE: TSP\nDIMENSION: {len(places)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}"


def solved(text, **options):
    result = smsp.solve(smsp.read(text.encode()), **options)
    assert (result.status, result.warnings) == ("optimal", ())
    return result.objective, [slot.job for slot in result.schedule]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_an_asymmetric_tour_returns_to_its_first_node(line_end):
    assert solved(tsplib("ATSP", WAYS).replace("\n", line_end)) == (10, ["2", "3", "4", "1"])


def test_another_objective_can_be_asked_for():
    assert solved(tsplib("ATSP", WAYS), objective="weighted-completion")[0] == 3 + 5 + 6 + 10


@pytest.mark.parametrize("repeated_dimension", [[], [4]])
def test_sequential_ordering_keeps_its_precedences(repeated_dimension):
    ways = np.array([[0, 3, 8, 1000000], [-1, 0, -1, 7], [-1, 8, 0, 1], [-1, -1, -1, 0]])
    text = tsplib("SOP", [*repeated_dimension, *ways.ravel()])
    assert solved(text) == (23, ["3", "2", "4"])
    assert smsp.read(text.encode()).predecessors == (("3",), (), ("2",))


@pytest.mark.parametrize("format", [None, "tsplib"])
@pytest.mark.parametrize("count", ["", "4\n"])
def test_a_matrix_of_sequential_ordering_needs_no_header(count, format):
    assert smsp.solve(smsp.read((count + ORDERING).encode(), format=format)).objective == 23


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("UPPER_ROW", [1, 2, 3, 4, 5, 6]),
        ("LOWER_COL", [1, 2, 3, 4, 5, 6]),
        ("LOWER_ROW", [1, 2, 4, 3, 5, 6]),
        ("UPPER_DIAG_ROW", [0, 1, 2, 3, 0, 4, 5, 0, 6, 0]),
        ("LOWER_DIAG_ROW", [0, 1, 0, 2, 4, 0, 3, 5, 6, 0]),
    ],
)
def test_a_triangle_is_mirrored(layout, numbers):
    setups = smsp.read(tsplib("TSP", numbers, layout).encode()).setups
    pairs = list(itertools.combinations("1234", 2))
    assert [setups[pair] for pair in pairs] == [setups[pair[::-1]] for pair in pairs] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(("kind", "distance"), [("EUC_2D", 10), ("CEIL_2D", 11), ("ATT", 4), ("GEO", 1136)])
def test_each_distance_has_its_rounding(kind, distance):
    assert solved(points(kind, (0, 0), (2, "1.0e+01")))[0] == 2 * distance


def test_time_windows_hold_for_the_arrivals_and_the_depot():
    assert solved(WINDOWS) == (6 + 6 + 2 + 5, ["3", "1", "2", "0"])
    assert solved(WINDOWS, objective="makespan")[0] == 27
    assert smsp.solve(smsp.read(WINDOWS.replace("0 9.5", "0 7.5").encode())).status == "infeasible"


def test_a_folder_of_tours_is_a_batch(tmp_path):
    (tmp_path / "a.atsp").write_text(tsplib("ATSP", WAYS))
    (tmp_path / "b.tw").write_text(WINDOWS)
    assert sorted(result.objective for result in smsp.solve_many([tmp_path], workers=1)) == [10, 19]


@pytest.mark.parametrize(
    ("text", "options", "complaint"),
    [
        (tsplib("CVRP", WAYS), {}, "TYPE must be one of .*ATSP.*CVRP"),
        (tsplib("ATSP", WAYS, count=5), {}, "has 16 numbers, but 5 nodes need 25"),
        (tsplib("ATSP", WAYS, count=10**9), {}, "DIMENSION must be a whole number from 2 to 5,000"),
        (tsplib("ATSP", WAYS).replace("99 3", "99 x"), {}, "row 8: 'x' is not a number"),
        (tsplib("ATSP", -WAYS), {}, "from node 1 to node 2 must not be negative"),
        (tsplib("ATSP", WAYS, "FUNCTION"), {}, "EDGE_WEIGHT_FORMAT 'FUNCTION' is not supported"),
        (tsplib("ATSP", WAYS).replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), {}, "FIXED_EDGES_SECTION"),
        (tsplib("SOP", [[0, 1, 1], [-1, 0, -1], [-1, -1, 0]], count=3), {}, "cycle"),
        (tsplib("SOP", [[0, -1], [1, 0]], count=2), {}, "node 1 is the start"),
        (ORDERING.replace("8 0 1", "8 0"), {}, "row 3: a SOP matrix of 4 nodes needs 4 numbers"),
        (ORDERING.removesuffix("-1 -1 -1 0\n"), {}, "ends early"),
        (ORDERING + "-1 0 0 0", {}, "row 5: .* no more rows"),
        (points("MAN_3D", (0, 0), (1, 1)), {}, "EDGE_WEIGHT_TYPE 'MAN_3D' is not supported"),
        (points("EUC_2D", (0, 0), (1, "")), {}, "row 6: node 2 and its two coordinates"),
        (WINDOWS.replace("9 0 2 7", "9 0 2"), {"format": "tsptw"}, "row 3: a tour of 4 nodes needs 4 travel times"),
        (WINDOWS.replace("0 9.5\n", ""), {"format": "tsptw"}, "ends early"),
        ("p,w\n1,2\n", {"format": "tsplib"}, "row 1: .* is not a line of a TSPLIB file"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(text, options, complaint):
    with pytest.raises(smsp.InputError, match=complaint):
        smsp.read(text.encode(), **options)
