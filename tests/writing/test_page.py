"""The page as text, and in a real browser where there is one."""

import shutil
from datetime import datetime

import pytest

import smsp

HOSTILE = ["<script>", "</script><img src=x onerror=alert(1)>", '<a href="https://example.org">&amp;</a>', "{{rows}}"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def week():
    names = [*HOSTILE, *(f"Order {number}" for number in range(6))]
    instance = smsp.Instance(
        [3, 2, 5, 4, 1, 6, 2, 3, 4, 2],
        due_dates=[datetime(2027, 5, 4, 12)] + [datetime(2027, 5, 6, 16)] * 9,
        families=["<b>Steel</b>", "Brass"] * 5,
        setup_times=0.5,
        names=names,
        name="/home/planner/<i>.csv",
        extra={"<u>Note</u>": ["\x1b[31m", *[""] * 9]},
        available_from=datetime(2027, 5, 3, 8),
        shifts="Mon-Fri 08:00-16:00",
        unit="hours",
    )
    return smsp.solve(instance)


def test_users_text_is_never_markup(tmp_path):
    smsp.write(week(), tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text()
    ours = text[: text.index("<script>")]
    assert not any(tag in ours for tag in ("<img", "<a ", "<b>", "<i>", "<u>", "\x1b", "/home/planner"))
    assert (ours.count("</script>"), ours.count("{{rows}}"), "&lt;script&gt;" in ours) == (1, 1, True)


def with_skipped_jobs(plan):
    instance = smsp.Instance(
        [2, 1, 9],
        names=["A", "B", HOSTILE[1]],
        due_from=[1, 6, 0],
        due_dates=[3, 8, 4],
        predecessors=[None, "A+3", None],
        skip_costs=[7, 7, 2.5],
    )
    return smsp.check(instance, plan)._result


def test_a_page_with_every_job_skipped_lists_them_as_text(tmp_path):
    smsp.write(with_skipped_jobs({}), tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text()
    assert ("3 of 3, costing 16.5" in text, text.count("<td>7</td>"), "<img" in text) == (True, 2, False)


def test_a_page_explains_forbidden_changeovers(tmp_path):
    conflict = {"message": "nothing may follow <Nut>", "conflict_families": ("<Nut>",), "conflict": ("J1",)}
    smsp.write(smsp.Result("", "infeasible", instance=smsp.Instance([1]), **conflict), tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text()
    assert ("nothing may follow &lt;Nut&gt;" in text, "deadline" in text, "windows" in text) == (True, False, False)


def test_a_page_is_refused_before_the_solve_if_it_cannot_be_made(tmp_path):
    with pytest.raises(smsp.InputError, match="a page shows a result"):
        smsp.write(smsp.Instance([1]), tmp_path / "plan.html")
    with pytest.raises(smsp.InputError, match="20,001 jobs are more than"):
        smsp._writing.check_output(tmp_path / "plan.html", smsp.Instance([1] * 20_001))
    assert not list(tmp_path.iterdir())


@pytest.fixture
def browse(tmp_path):
    """Opens a result's page. Afterwards it must have asked for nothing else, and logged nothing."""
    if CHROMIUM is None:
        pytest.skip("needs chromium")
    from playwright.sync_api import sync_playwright

    path, events = tmp_path / "plan.html", []
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM) as browser:
        page = browser.new_page(viewport={"width": 1300, "height": 1000}, timezone_id="Asia/Tokyo")
        page.set_default_timeout(120_000)
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", events.append)
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))

        def open_page(result):
            smsp.write(result, path)
            page.goto(path.as_uri())
            page.wait_for_selector("#chart .scatterlayer .trace")
            return page

        yield open_page
    assert events == [path.as_uri()]


def named_rows(page):
    return page.locator("#chart .ytick").all_text_contents()


def time_range(page):
    return page.evaluate("chart.layout.xaxis.range")


def after(page, action):
    """The span of time on the chart, once the action has changed it."""
    before = time_range(page)
    action()
    page.wait_for_function("(old) => chart.layout.xaxis.range.join() !== old", arg=",".join(map(str, before)))
    return time_range(page)


def test_the_page_shows_zooms_pans_and_searches(browse):
    result = week()
    page, jobs = browse(result), [slot.job for slot in result.schedule]
    assert page.locator("tbody td:nth-child(2)").all_text_contents() == jobs
    assert ("<script>" in named_rows(page), len(named_rows(page))) == (True, 10)
    legend = set(page.locator("#chart .legendtext").all_text_contents())
    assert legend >= {"break", "setup", "late", "due date", "<b>Steel</b>", "Brass"}
    assert page.locator("a, img, tr.late").count() == sum(slot.cost > 0 for slot in result.schedule) > 0

    row, chart = (
        each.bounding_box() for each in (page.locator(".ytick", has_text="<script>").first, page.locator("#chart"))
    )
    x, y = chart["x"] + chart["width"] / 2, row["y"] + row["height"] / 2
    page.mouse.move(x, y)
    start = result.schedule[jobs.index("<script>")].start
    assert {"<script>", f"{start:%a %Y-%m-%d %H:%M}"} <= set(page.locator("#details dd").all_text_contents())

    whole = time_range(page)
    assert whole[0] < "2027-05-03T08:00" < whole[1] and whole[0] > "2027-05-03T04:00"  # noqa: PT018
    first, last = after(page, lambda: page.mouse.wheel(0, -500))
    assert first[:10] + first[11:] > whole[0][:10] + whole[0][11:]
    assert after(page, lambda: page.click("#all-jobs")) == whole
    first, last = after(page, lambda: page.click("#zoom-in"))
    assert whole[0] < first < last < whole[1]
    assert len(named_rows(page)) < 10

    def drag():
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x - 400, y, steps=5)
        page.mouse.up()

    assert after(page, drag)[0][:10] > first[:10]
    page.fill("#search", "<SCRIPT>")
    assert page.locator("tbody tr:visible td:nth-child(2)").all_text_contents() == ["<script>"]
    page.emulate_media(media="print")
    assert (page.is_visible("#search"), page.is_visible("table")) == (False, True)


def test_the_page_shows_windows_lags_and_skipped_jobs(browse):
    page = browse(with_skipped_jobs({"A": 0, "B": 6}))
    assert (named_rows(page), "due window" in page.locator("#chart .legendtext").all_text_contents()) == (
        ["A", "B"],
        True,
    )
    assert page.locator("#sequence td:last-child").all_text_contents() == ["", "3 after A"]
    assert page.locator("#skipped td").all_text_contents() == [HOSTILE[1], "9", "0", "4", "2.5"]
    page.fill("#search", "onerror")
    assert page.locator("tbody tr:visible").count() == 1


def test_a_row_of_5000_leads_to_its_job(browse):
    instance = smsp.generate(5000, 20, seed=1)
    result = smsp.solve(instance, method="heuristic", time_limit=2)
    page, slot = browse(result), result.schedule[3000]
    page.evaluate("(place) => rows[place].cells[1].click()", 3000)
    first, last = time_range(page)
    assert first < slot.start < last < first + 400
    assert slot.job in named_rows(page)
