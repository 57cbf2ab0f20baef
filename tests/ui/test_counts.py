"""Reported cases in the window: from a dropped file to two models that are compared."""

import numpy as np
import pytest
from PySide6.QtWidgets import QPushButton

import phaseapp
from phaseapp.scene.files.lecture_files import read_lecture

VALUES = "b = 0.5, g = 0.1, N = 100000\nR0 = b/g\nS(0) = 99950, I(0) = 50, R(0) = 0\n"
SIR = "S' = -b S I/N\nI' = b S I/N - g I\nR' = g I\n" + VALUES


@pytest.fixture
def outbreak(app, tmp_path):
    """The window with an SIR model, and a function that drops a share of its new cases on it."""
    (tmp_path / "sir.txt").write_text(SIR)
    app.open(tmp_path / "sir.txt")

    def drop(share=1.0, days=1, last=None):
        truth = {"b": 0.4, "g": 0.16}
        (run,) = phaseapp.simulate(app.scene.model, [99950, 50, 0], 70, truth, every=days)
        cases = np.random.default_rng(0).poisson(-share * np.diff(run.y[:, 0]))
        cases[-1] = last or cases[-1]
        rows = [f"{day:g},{count}" for day, count in zip(run.t[1:], cases, strict=True)]
        (tmp_path / "cases.csv").write_text("\n".join(["day,new_cases", *rows]))
        app.drop(tmp_path / "cases.csv")
        return app.window.data_panel

    return drop


def press(app, button):
    """Clicks a button of the Data tab, which may have to be scrolled to."""
    app.window.data_panel.area.ensureWidgetVisible(button)
    app.click(button)
    app.settle()


def listed(panel):
    rows = panel.fits.rows
    return [
        [rows.topLevelItem(k).text(i) for i in range(3)] for k in range(rows.topLevelItemCount())
    ]


@pytest.mark.exhaustive
def test_dropped_new_cases_are_said_to_be_such_and_give_the_true_r0(app, outbreak):
    panel = outbreak()
    buttons = app.window.model_panel.assumptions.findChildren(QPushButton)
    answers = {button.text(): button for button in buttons if button.isVisible()}
    assert list(answers)[:3] == ["New in each interval", "Ill at the time", "So far"]
    press(app, panel.fit)
    value, error = app.frame.findings.fit.readouts["R0"]
    assert abs(value - 2.5) < 3 * error < 0.1
    assert {"log-likelihood †", "dispersion", "AIC"} <= dict(panel.results.facts).keys()
    app.click(answers["So far"])
    app.settle()
    assert dict(app.scene.data.ties) == {"ever(I)": "new_cases"}
    assert "suggests new(I)" in panel.warnings.text()


@pytest.mark.exhaustive
def test_a_reported_share_is_added_fitted_and_weighed_against_none(app, outbreak, tmp_path):
    panel = outbreak(share=0.3, days=7)
    press(app, panel.fit)
    whole = app.scene
    press(app, panel.share)
    assert "reported = rho new(I)" in app.scene.model.document["equations"]
    assert (panel.share.isVisible(), app.scene.plane) == (False, whole.plane)
    press(app, panel.fit)
    assert app.scene.values["rho"] == pytest.approx(0.3, rel=0.1)
    best, other = listed(panel)
    assert (best[1:], other[1]) == (["b, g, ρ", "0.0"], "b, g")
    assert float(other[2]) > 10
    app.window.files.save_to(tmp_path / "a.lecture")
    assert read_lecture(tmp_path / "a.lecture").slides[0].scene.fit.earlier == app.scene.fit.earlier

    rows = panel.fits.rows
    panel.area.ensureWidgetVisible(rows)
    app.click(rows.viewport(), *rows.visualItemRect(rows.topLevelItem(1)).center().toTuple())
    assert app.frame.findings.fit.aic == pytest.approx(whole.fit.earlier[0].aic)
    assert (app.scene.values, listed(panel)) == (whole.values, [best, other])

    app.session.change(app.scene.with_fit(errors="log"))
    app.settle()
    assert (listed(panel), "another scale" in panel.fits.others.text()) == ([], True)
    outbreak(last=-4)
    assert not panel.fits.isVisible()  # these are other data
    press(app, panel.fit)
    assert "line 71" in app.problems[-1]
