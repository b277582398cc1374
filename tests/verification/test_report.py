"""A study's statistics and files, from results that can be checked by hand."""

import csv
import io
import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

import vrpmodel
from tests.browser import open_page  # noqa: F401
from tests.verification.helpers import one_each, small_instances
from vrpmodel import Candidate, Result, Study
from vrpmodel.verification.report import judge
from vrpmodel.verification.studies import statistics
from vrpmodel.verification.studies.findings import Case
from vrpmodel.views.study.exports import as_csv, as_latex, escaped
from vrpmodel.views.study.page import as_page

INSTANCE = vrpmodel.generate(3)
AWKWARD = r"=1+1 <img src=x onerror=alert(1)> & $\frac$ 5% _a"


def case(name, costs, best=100.0, bound=None):
    """`costs` has each heuristic's cost for each seed; None stands for a crash."""
    status, bound = ("optimal", best) if bound is None else ("feasible", bound)
    optimum = Result(
        instance=INSTANCE, status=status, cost=best, lower_bound=bound, routes=[[1, 2, 3]]
    )

    def run(heuristic, cost):
        if cost is None:
            return Candidate(name=heuristic, problems=[AWKWARD])
        return Candidate(name=heuristic, feasible=True, cost=cost, routes=one_each(INSTANCE))

    runs = {h: dict(enumerate(judge(optimum, [run(h, c) for c in costs[h]]))) for h in costs}
    return Case(name, name, optimum, runs)


def study_of(*cases, heuristics=("a",)):
    counts = {"computed": 0, "reused": 0, "pending": 0}
    limits = {"time_limit": 1, "heuristic_time_limit": 1}
    return Study(
        folder=Path(), heuristics=list(heuristics), seeds=[0], cases=list(cases), **counts, **limits
    )


def test_more_seeds_and_copies_of_an_instance_do_not_narrow_the_interval():
    costs = [110, 114, 112, 119]
    once = [case(str(cost), {"a": [cost]}) for cost in costs]
    often = [case(str(cost), {"a": [cost - 1, cost + 1] * 10}) for cost in costs] * 2
    expected = stats.ttest_1samp([cost / 100 - 1 for cost in costs], 0).confidence_interval()
    for cases in (once, statistics.distinct(often)):
        estimate = statistics.Summary(cases, "a").mean_gap
        assert estimate.count == 4 and estimate.interval == pytest.approx(tuple(expected))


def test_one_instance_gives_no_interval():
    assert statistics.Summary([case("x", {"a": [101, 109]})], "a").mean_gap.interval is None


def test_unproven_failed_and_infinite_gaps_stay_out_of_the_mean():
    cases = [
        case("proven", {"a": [100, 120]}),
        case("failed", {"a": [None, None]}),
        case("zero", {"a": [5, 5]}, best=0.0),
        case("unproven", {"a": [200, 200]}, bound=50.0),
    ]
    summary = statistics.Summary(cases, "a")
    assert (summary.mean_gap.value, summary.mean_gap.count) == (0.1, 1)
    assert (summary.feasible, summary.runs, summary.worst[2].gap) == (6, 8, math.inf)
    assert summary.optimal.value == pytest.approx(1 / 6)
    assert (summary.unproven, summary.mean_range) == (1, (1.0, 3.0))


def test_an_infeasible_instance_is_not_held_against_a_heuristic():
    hopeless = Result(instance=INSTANCE, status="infeasible")
    cases = [case("x", {"a": [100]}), replace(case("y", {"a": [None]}), optimum=hopeless)]
    summary = statistics.Summary(cases, "a")
    assert (summary.feasible, summary.runs) == (1, 1)


@pytest.mark.parametrize(("wins", "losses"), [(0, 7), (3, 9), (5, 5), (700, 640)])
def test_shares_and_sign_tests_agree_with_scipy(wins, losses):
    test = stats.binomtest(wins, wins + losses)
    assert statistics.sign_test(wins, losses) == pytest.approx(test.pvalue)
    interval = statistics.share([1.0] * wins + [0.0] * losses).interval
    assert interval == pytest.approx(tuple(test.proportion_ci(method="wilson")))


def test_holms_correction_steps_down():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_59_instances_leave_5_percent_beyond_the_worst():
    """Wilks's classic sample size for a one-sided 95/95 tolerance limit."""
    cases = [case(str(number), {"a": [110]}) for number in range(59)]
    beyond = [statistics.Summary(cases[:n], "a").beyond_worst for n in (59, 58)]
    assert beyond[0] < 0.05 < beyond[1]


def test_pairs_count_only_instances_that_both_solved():
    costs = [(100, 400), (200, 100), (150, 150), (100, None)]
    cases = [case(str(pair), {"a": [pair[0]], "b": [pair[1]]}) for pair in costs]
    [pair] = statistics.pairs(cases, ["a", "b"])
    assert (pair.wins, pair.ties, pair.losses) == (1, 1, 1)
    assert pair.excess.value == pytest.approx(0.5 ** (1 / 3) - 1)


def test_users_text_stays_text_in_every_file():
    study = study_of(case(AWKWARD, {AWKWARD: [110, None]}), heuristics=[AWKWARD])
    failed = list(csv.DictReader(io.StringIO(as_csv(study))))[1]
    assert failed["instance"] == failed["heuristic"] == failed["problems"] == f"'{AWKWARD}"
    assert "<img src=x" not in as_page(study)
    assert r"\& \$\textbackslash{}frac\$ 5\% \_a & 1/2 & 10.00\%" in as_latex(study)
    assert escaped("[x] --y {^~#}") == (r"{[}x{]} -{}-y \{\textasciicircum{}\textasciitilde{}\#\}")


@pytest.mark.parametrize("cases", [[], [case("x", {"a": [None]})]])
def test_a_study_with_no_gap_at_all_still_gets_its_files(cases):
    study = study_of(*cases)
    assert "Gap to the proven optimum" in as_page(study) and r"\toprule" in as_latex(study)
    assert len(as_csv(study).splitlines()) == 1 + len(cases)


@pytest.mark.slow
def test_the_page_shows_a_real_study_in_a_browser(tmp_path, open_page):  # noqa: F811
    instances = [*small_instances(3, customers=5), *small_instances(3, customers=7)]
    given = {"sweep": "sweep", AWKWARD: one_each, "crashes": lambda _: 1 / 0}
    found = vrpmodel.study(instances, given, output=tmp_path)
    page = open_page(tmp_path / "report.html", width=400)
    rows = page.locator("table").first.locator("tbody tr")
    sweep, awkward, crashes = (row.locator("td").all_inner_texts() for row in rows.all())
    gaps = [row["gap"] for row in found.rows if row["heuristic"] == "sweep"]
    assert (sweep[2], sweep[4]) == (f"{sum(gaps) / 6:.2%}", f"{max(gaps):.2%}")
    assert awkward[0] == AWKWARD and crashes[1] == "0/6"
    assert "ZeroDivisionError" in page.locator("ul").first.inner_text()
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 3 and all(widths)
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
