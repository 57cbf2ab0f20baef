"""Fits to reported cases in scenes: compared across models, stored, and returned to."""

import pytest

import phaseapp
from phaseapp.data.reading import pasted_table
from phaseapp.scene.files.fit_records import returned_to
from phaseapp.scene.files.lecture_files import lecture_path, read_lecture
from phaseapp.scene.frames.building import first_scene
from phaseapp.scene.state.data import present_fit, with_table
from phaseapp.scene.state.earlier_fits import comparable, fingerprint_of


def test_a_stored_list_of_fits_is_compared_and_returned_to(samples):
    scene = read_lecture(samples / "lecture-3-fits.lecture").slides[0].scene
    fits = scene.fit.earlier
    assert {fit.fingerprint for fit in fits} == {fingerprint_of(scene.model, scene.data)}
    assert (len(comparable(fits, "negbin")), comparable(fits, "log")) == (2, [])
    for fit, variables in zip(fits, ("SI", "SEI"), strict=True):
        back = returned_to(scene, fit, fits)
        assert (back.model.variables, back.fit.earlier) == (tuple(variables), fits)
        assert present_fit(back).aic == pytest.approx(fit.aic, abs=0.01)


def test_only_the_same_numbers_are_the_same_data():
    def fingerprint(key, rows):
        table = pasted_table("day,new cases\n" + rows)
        scene = with_table(first_scene(phaseapp.load(key)), table)
        return fingerprint_of(scene.model, scene.data)

    first = fingerprint("sir", "1,2\n2,5\n3,9")
    assert fingerprint("seir", "1,2\n2,5\n3,9") == first != fingerprint("sir", "1,2\n2,5\n3,8")


def test_the_lectures_outbreak_is_at_its_fit_and_near_its_truth():
    slides = read_lecture(lecture_path("lecture-epidemics")).slides
    (best,) = [slide.scene for slide in slides if slide.name == "The likeliest outbreak"]
    fit = present_fit(best)
    for (value, error), truth in zip(fit.estimates.values(), (0.4, 0.16, 0.3), strict=True):
        assert abs(value - truth) < error
