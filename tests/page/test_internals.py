"""Each private name of Panel or Bokeh that the page leans on still does its job."""

import ast
import asyncio
import base64
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import panel as pn
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.document import Document
from bokeh.events import ButtonClick
from bokeh.server.connection import ServerConnection
from bokeh.server.session import ServerSession
from student import in_thread
from support import ROOT

from dashboard.components import internals, widgets
from dashboard.components.figure import Drawing, Figure
from dashboard.figures import plot
from dashboard.page.browser import Browser
from dashboard.server.page import Page
from dashboard.views import VIEWS


def private_names(path):
    """Those that a module uses or defines on a class, and those that it sets or defines itself."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    used |= {alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names}
    own = {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    return ({name for name in names if name.startswith("_") and not name.endswith("__")} for names in (used, own))


def test_no_other_module_uses_a_private_name_of_theirs():
    paths = [path for path in (ROOT / "dashboard").rglob("*.py") if path.name != "internals.py"]
    used, own = (set().union(*sets) for sets in zip(*map(private_names, paths), strict=True))
    assert used - own <= {"_replace"}  # a NamedTuple's
    methods = {
        name
        for kind in (Browser, Page, *VIEWS.values())
        for name in vars(kind)
        if not name.startswith(("__", "_param"))
    }
    assert not methods & {name for name in dir(pn.viewable.Viewer) + dir(internals.Script) if name.startswith("_")} - {
        "_abc_impl",
        "_data_model",
        "_data_model__initialized",
    }


def test_a_component_has_only_our_stylesheets_and_links_only_its_value():
    for component in (widgets.button("a"), widgets.text("a"), widgets.box("a"), widgets.select("a", {"b": "c"})):
        assert component.get_root().stylesheets == component.stylesheets
    model = widgets.track("a", (0, 5, 1)).get_root()
    assert (set(model._callbacks), model.html_attributes) == ({"value"}, {"data-aria-label": "a"})


def test_inputs_are_reported_at_once_and_in_order_on_a_server(monkeypatch):
    document, seen = Document(), []
    slider, box, button = widgets.track("a", (0, 5, 1)), widgets.typed("b"), widgets.button("c")
    upload = widgets.upload("d", "upload_table", 9, "")
    for widget in (slider, box, upload):
        widget.param.watch(lambda event: seen.append((event.new, getattr(event.obj, "filename", None))), "value")
    button.on_click(lambda _: seen.append("click"))
    document.add_root(root := widgets.box("", slider, box, button, upload).get_root(document))
    monkeypatch.setattr(Document, "session_context", SimpleNamespace(session=None, server_context=None))
    track, text, pressed, file = root.children
    track.value = 1
    pressed._trigger_event(ButtonClick(pressed))
    text.value = "x"
    text._event_callbacks["enter-pressed"][0](SimpleNamespace(event_name="enter-pressed", value_input="stale"))
    track.value = 2
    file.set_from_json("value", base64.b64encode(b"1,2").decode())
    file.set_from_json("filename", "t.csv")
    assert seen == [(1, None), "click", ("x", None), (2, None), (b"1,2", "t.csv")]


def test_a_change_skips_panels_busy_count_and_design(monkeypatch):
    slider = widgets.track("a", (0, 5, 1))
    model = slider.get_root()
    monkeypatch.setattr(type(pn.state), "_add_busy_event", None)
    monkeypatch.setattr(pn.theme.Design, "params", None)
    slider._process_events({"value": 2})
    slider.end = 9
    assert (slider.value, model.end) == (2, 9)


def test_words_have_no_spare_row_and_send_only_their_text():
    words = widgets.text("a", "lead")
    model = words.get_root()
    model.css_classes = ["left alone"]
    words.object = "<b>"
    assert (words.layout, model.text, model.css_classes) == (None, "&lt;b&gt;", ["left alone"])


def test_a_served_box_lets_go_of_its_models_when_the_session_ends():
    document, words = Document(), widgets.text("a")
    widgets.box("", words).serve_in(document)
    (root,) = document.roots
    assert root.children[0].text == "a"
    for callback in document.session_destroyed_callbacks:
        callback(SimpleNamespace(_document=document))
    assert (words._models, root.ref["id"] in pn.state._views) == ({}, False)


def test_a_file_can_be_sent_without_a_click():
    download = internals.FileDownload()
    model = download.get_root()
    download.send("a.csv", b"1,2")
    assert (model.filename, model._transfers, base64.b64decode(model.data.split(",")[1])) == ("a.csv", 1, b"1,2")


def test_a_figure_pane_keeps_a_figure_for_each_page():
    first, second = (plot("shapes", decades=n) for n in (2, 5))
    pane = internals.FigurePane(lambda _: Figure(first), Drawing(first, (first.x_limits, first.y_limits)))
    layout = pn.Row(pane)
    roots = [layout.get_root(Document()) for _ in range(2)]
    figures = [root.children[0] for root in roots]
    layout._cleanup(roots.pop())
    pane.object = Drawing(second, (second.x_limits, second.y_limits))
    assert roots[0].children == figures[:1]
    assert [figure.x_range.start for figure in figures] == [second.x_limits[0], first.x_limits[0]]


def test_a_template_leaves_a_figure_its_stylesheet():
    drawn = plot("shapes")
    pane = internals.FigurePane(lambda _: Figure(drawn), Drawing(drawn, (drawn.x_limits, drawn.y_limits)))
    document = pn.template.FastListTemplate(main=[pn.Tabs(pane)], theme="dark").server_doc(Document())
    assert document.get_model_by_name("shapes").stylesheets == Figure(drawn).figure.stylesheets


def test_a_figures_curves_travel_inside_their_message():
    drawn = plot("shapes")
    figure = Figure(drawn)
    figure.show(Drawing(drawn, (drawn.x_limits, drawn.y_limits)))
    sent = Serializer().serialize(figure.layer("lines").data["y"])
    assert not sent.buffers
    np.testing.assert_array_equal(Deserializer().deserialize(sent)[1], drawn.traces[1].y)


def test_tcps_delay_and_bokehs_acknowledgements_are_switched_off():
    async def connected():
        switched, session = [], ServerSession("id", Document(), io_loop=asyncio.get_running_loop())
        connection = ServerConnection(None, SimpleNamespace(set_nodelay=switched.append), None, session)
        internals.send_without_delay(SimpleNamespace(session_context=SimpleNamespace(session=session)))
        return switched, connection.ok("a patch")

    assert in_thread(connected())() == ([True], None)


def test_remembered_defaults_change_no_document():
    """In a process of its own, since they cannot be forgotten."""
    code = """
from bokeh.document import Document
from bokeh.models import Range1d, Row
from bokeh.plotting import figure
from bokeh.themes import Theme
from dashboard.components.internals import remember_defaults

def values():
    document = Document(theme=Theme(json={"attrs": {"Plot": {"width": 77}}}))
    document.add_root(themed := figure())
    row, other = Row(), Row()
    document.add_root(row)
    row.children.append(child := Row())  # a default list must tell its owner
    return [figure().width, themed.width, figure().width, Range1d().end, other.children, child.document is document]

before = values()
remember_defaults()
assert before == values() == values() == [600, 77, 600, 1, [], True]
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
