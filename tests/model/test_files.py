import os
import re
import time
from pathlib import Path

import pytest
from examples import examples
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.model.catalog import built_in_entries
from phaseapp.model.document import build_model, model_file_text, parse_model_file
from phaseapp.model.files import decode, write_atomically
from phaseapp.scene.files.storage import Settings

SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n\n".encode(),
    "tabs": lambda text: text.replace(" ", "\t").replace("\n", "\t\n").encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    "name", ["hares.txt", "hares.ode", "hares-old.pps", "hares-new.pps", "model-1.toml"]
)
def test_files_as_people_save_them(samples, tmp_path, name, saved):
    clean, path = phaseapp.load(samples / name), tmp_path / f"mon modèle{Path(name).suffix.upper()}"
    path.write_bytes(SAVED[saved]((samples / name).read_text(encoding="utf-8")))
    model = phaseapp.load(path)
    assert model.equations.rates == clean.equations.rates
    assert (model.parameters, model.default.window) == (clean.parameters, clean.default.window)


@pytest.mark.parametrize(
    ("data", "words"),
    [(bytes(range(256)) * 9, "binary"), (b"x" * 2_000_000, "too large")],
    ids=["binary", "huge"],
)
def test_what_is_no_model_is_refused(tmp_path, data, words):
    (tmp_path / "a.ode").write_bytes(data)
    with pytest.raises(phaseapp.ModelError, match=words):
        phaseapp.load(tmp_path / "a.ode")


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("titel = 'a'", 'did you mean "title"'),
        ("parameters.r = { rnage = [0, 1] }", 'did you mean "range"'),
        ("readouts.a = { formula = 'x' }", "only numbers and parameters"),
        ("window = { x = [1, 0] }", "low below high"),
        ("format = 4", "newer"),
        ("title = ", "line 2"),
    ],
)
def test_a_mistake_in_a_model_file_is_named(extra, words):
    with pytest.raises(phaseapp.ModelError, match=words):
        parse_model_file(f'equations = "x\' = r x; r = 1"\n{extra}', "")


def test_format_1_opens_whole(samples):
    model = phaseapp.load(samples / "model-1.toml")
    assert (model.title, model.presets, model.time_unit) == ("Lièvres", ("crowded",), "years")
    assert model.variable_info["x"].title == "Hares x (thousands)"
    assert model.variable_info["y"].floor == 0
    assert model.parameter_info["a"].log
    parts = (
        model.readouts,
        model.derived,
        model.thresholds,
        model.feasible,
        model.equilibrium_names,
        model.outcomes,
        model.resets,
    )
    assert [len(part) for part in parts] == [1] * 7
    assert (len(model.events), model.setup("crowded").span, model.default.log) == (4, 50, ("y",))


@pytest.mark.parametrize("entry", built_in_entries(), ids=lambda entry: entry.key)
def test_a_model_survives_being_written(entry):
    model = phaseapp.load(entry.key)
    assert parse_model_file(model_file_text(model.document), "").document == model.document


def test_the_manuals_example_is_a_model():
    page = (Path(__file__).parents[2] / "docs/writing-a-model.md").read_text(encoding="utf-8")
    assert not phaseapp.analyze(
        parse_model_file(re.search(r"```toml(.*?)```", page, re.S)[1], "")
    ).warnings


KEYS = st.sampled_from(
    [
        "x",
        "r",
        "formula",
        "when",
        "range",
        "at",
        "variable",
        "change",
        "rate",
        "parameters",
        "assign",
        "crossing",
    ]
)
VALUES = st.recursive(
    st.one_of(
        st.sampled_from(["x", "r", "x > 0", "x = 1", ""]), st.floats(), st.integers(), st.booleans()
    ),
    lambda parts: st.lists(parts, max_size=2) | st.dictionaries(KEYS, parts, max_size=3),
)


@given(
    st.sampled_from(sorted(phaseapp.load("sir").document.keys() | {"resets", "log", "axes"})),
    VALUES,
)
@examples(600)
def test_any_document_gives_a_model_or_a_sentence(key, value):
    try:
        assert build_model({"equations": "x' = r x; r = 1"} | {key: value}).variables
    except phaseapp.ModelError as error:
        assert str(error)


def test_a_full_disk_leaves_the_file_untouched(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "kept.toml"
    path.write_text("before")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(phaseapp.ModelError, match="no space left"):
        write_atomically(path, b"after")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


def test_the_next_save_removes_what_a_killed_one_left(tmp_path, monkeypatch):
    def kill(_):
        raise SystemExit

    path = tmp_path / "kept.toml"
    others = [tmp_path / name for name in ("film.part", ".film.part")]
    for file in (path, *others):
        file.write_text("before")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(os, "fsync", kill)
        write_atomically(path, b"lost")
    (draft,) = set(tmp_path.iterdir()) - {path, *others}
    assert path.read_text() == "before"
    write_atomically(path, b"after")
    assert draft.exists()  # another window may still be writing it
    for file in tmp_path.iterdir():
        os.utime(file, (time.time() - 100,) * 2)
    write_atomically(path, b"later")
    assert set(tmp_path.iterdir()) == {path, *others}


def test_a_read_only_home_is_called_so(home, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    # Permissions themselves would not stop the superuser, who may run these tests.
    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != home.parent)
    with pytest.raises(phaseapp.ModelError) as caught:
        Settings().save()
    assert caught.value.cause == f"cannot be saved: the folder {home.parent} is read-only"


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(phaseapp.ModelError, match=r"there is no folder .*gone$"):
        write_atomically(tmp_path / "gone" / "model.toml", b"")


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("lièvre α ".encode() + b"\xb5", "lièvre α µ"),
        ("é ".encode() + b"\x92", "é ’"),
        (b"\xef\xbb\xbfcaf\xe9", "café"),
        ("élevé".encode()[:-1], "élevÃ"),
        ("„Fuß“".encode("cp1252"), "„Fuß“"),
        ("«ÉTÉ» à".encode("cp1252"), "«ÉTÉ» à"),
    ],
)
def test_a_stray_byte_spoils_no_other_letter(data, text):
    assert decode(data) == text
