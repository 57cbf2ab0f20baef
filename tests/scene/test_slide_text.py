from phaseapp.scene.files.lecture_files import read_lecture, save_lecture


def shown(lecture):
    return [lecture.text_at(*step)[:4] for step in lecture.steps]


def test_an_answer_shows_on_the_next_step_and_is_stored(samples, tmp_path):
    lecture = read_lecture(samples / "lecture-3-text.lecture")
    assert shown(lecture) == [
        ("Two things:\n- growth, $\\dot N = rN$\n- its limit\n", "", "", True),
        ("Growth slows.", "Where is it fastest?", "", False),
        ("Growth slows.", "Where is it fastest?", r"At $\frac{K}{2}$.", False),
        ("", "Where does it end?", "", False),
        ("From any positive start.", "Where does it end?", "At $K$.", False),
        ("Solve it.", "", "", True),
    ]
    save_lecture(lecture, tmp_path / "a.lecture")
    assert shown(read_lecture(tmp_path / "a.lecture")) == shown(lecture)
