"""tutorials/explorer.html, in a real browser. With NEEDS_BROWSER set, these never skip."""

import json
import os
import shutil
from fractions import Fraction as F
from itertools import product

import pytest

from tests.docs.explorer import EMBEDDED, PAGE
from tests.support import HALF
from uplift_ref import Errors, TreeLearner, boost, collect, rules
from uplift_ref.bound import factor
from uplift_ref.course import traces
from uplift_ref.errors import indicators
from uplift_ref.forgetting import forgetting_gap

CELLS = "[...document.querySelectorAll('[data-rule]')].map(c => [c.dataset, c.textContent])"


def test_the_traces_are_current():
    """If not: python -m tests.docs.explorer"""
    assert json.loads(EMBEDDED.search(PAGE.read_text("utf-8"))[0]) == traces.traces()


@pytest.fixture(scope="module")
def browser():
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if program is None:
        (pytest.fail if os.environ.get("NEEDS_BROWSER") else pytest.skip)("there is no Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """Opened from the disk, offline. It may load nothing else, and raise no error."""
    page, seen = browser.new_page(offline=True), []
    page.on("request", lambda request: seen.append(request.url))
    page.on("pageerror", seen.append)
    page.on("console", seen.append)
    page.goto(PAGE.as_uri())
    yield page
    page.close()
    assert seen == [PAGE.as_uri()]


def test_the_table_agrees_with_the_rules(page):
    errors = ["0.1", "0.2", "0.4", "0.5", "0.6", "0.93"]
    for values in product(errors, errors, ["0.5", "0.8"]):
        for name, value in zip(["eps_t", "eps_c", "p_t"], values):
            page.fill(f"#{name}", value)
        e, cells = Errors(*map(F, values)), page.evaluate(CELLS)
        assert len(cells) == 18
        for cell, shown in cells:
            betas = rules.RULES[cell["rule"]](e)
            treated = e.p_t * (e.eps_t + (1 - e.eps_t) * betas.beta_t)
            controls = e.p_c * (e.eps_c + (1 - e.eps_c) * betas.beta_c)
            holds = {
                "balance": treated == controls,
                "forgetting": forgetting_gap(e, betas) == 0,
                "bound": (treated + controls) ** 2 <= min(betas),
            }
            if cell["key"] in holds:
                assert shown == ("yes" if holds[cell["key"]] else "no"), (values, cell)
            else:
                number = float((betas._asdict() | {"factor": factor(e, betas)})[cell["key"]])
                assert float(cell["value"]) == pytest.approx(number, rel=1e-12)
                assert float(shown) == pytest.approx(number, abs=0.00051)


def test_the_contours_have_their_factor_and_the_lines_move(page):
    for t, c in page.evaluate("contour({t: 0.2, c: 0.35, p: 0.7}, 1.2)"):
        assert factor(Errors(0.2, 0.35, 0.7), rules.Betas(t, c)) == pytest.approx(1.2, rel=1e-9)
    for slider, line in product(["eps_t", "eps_c", "p_t"], ["balance", "forgetting"]):
        before = page.get_attribute(f"#plane .{line}", "points")
        page.press(f"#{slider}", "ArrowLeft")
        assert page.get_attribute(f"#plane .{line}", "points") != before


@pytest.mark.parametrize("rule", rules.RULES)
def test_a_run_shows_the_packages_mistakes_and_decisions(page, rule):
    trial = traces.trial()
    ensemble = collect(boost(trial, TreeLearner(), rules.RULES[rule], traces.ROUNDS))
    page.check(f"[value={rule}]")
    for m in 1, 3, 11, traces.ROUNDS:
        page.fill("#round", str(m))
        r = ensemble.rounds[m - 1]
        wrong = sum(indicators(trial, r.model.decide(trial.X)))
        assert page.locator("#stump .wrong").count() == wrong
        assert f"{r.errors.eps_t:.3f} among the treated" in page.inner_text("#story")
        treats = f"TRACES.people.map(x => +ensembleTreats(TRACES.runs.{rule}.slice(0, {m}), x))"
        assert page.evaluate(treats) == ensemble.decide(trial.X, m)


def test_every_control_works_by_keyboard(page):
    keys = ["Tab", "ArrowRight"] + ["Tab"] * 4 + ["Enter"]  # the first slider, then "Equal errors"
    for key in keys[:2]:
        page.keyboard.press(key)
    assert page.inner_text("#eps_t_shown") == "0.21"
    for key in keys[2:]:
        page.keyboard.press(key)
    assert page.locator("#rules .yes").count() == 9 and F(page.input_value("#p_t")) == HALF
    for key in ["Tab"] * 3 + ["ArrowDown", "Tab", "ArrowRight", "Tab", "Tab", "Space"]:
        page.keyboard.press(key)
    assert page.is_checked("[value=balanced]") and page.inner_text("#round_shown") == "3 of 60"


def test_it_fits_a_narrow_screen(page):
    page.set_viewport_size({"width": 320, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
