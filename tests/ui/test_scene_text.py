def test_an_answer_comes_on_the_next_step_and_text_can_stand_alone(launch, samples):
    app = launch(samples / "lecture-3-text.lecture")
    bar, grid = app.views.caption, app.views.grid
    app.press("F5")
    assert (bar.isVisible(), grid.isVisible()) == (True, False)
    assert bar.height() > 0.8 * app.window.height()
    assert bar.formulas.typeset(r"\dot N = rN", False)[0].svg
    app.press("Right", "Up")
    tried, room = app.scene, grid.geometry()
    assert (bar.text.question, bar.text.answer) == ("Where is it fastest?", "")
    app.press("Right")
    assert (bar.text.answer, app.scene, grid.geometry()) == (r"At $\frac{K}{2}$.", tried, room)
    app.press("Right", "Left")
    assert bar.text.answer == r"At $\frac{K}{2}$."
    app.press("Left")
    assert (bar.text.answer, app.session.is_modified, app.problems) == ("", False, [])


def test_text_is_typed_and_previewed_and_sizes_only_its_own_scene(app):
    editor, views = app.window.lecture_panel.text, app.views
    app.press("Ctrl+Return")
    app.window.lecture_panel.write()
    for field, words in ((editor.caption, "A"), (editor.question, "Why?"), (editor.answer, "So.")):
        app.click(field)
        app.type(words)
    assert views.caption.text.parts == ("A", "Why?", "", "")
    app.click(editor.preview)
    app.settle()
    assert (views.preview.isVisible(), views.grid.isVisible()) == (True, False)
    before = views.preview.image
    app.click(editor.text_only)
    app.settle()
    assert before is not None and views.preview.image != before
    app.click(editor.text_only)
    app.press("F5")
    assert (views.preview.isVisible(), views.grid.isVisible()) == (False, True)
    assert views.caption.isVisible()
    app.press("Left")
    assert (views.caption.isVisible(), app.problems) == (False, [])
