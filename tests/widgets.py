"""Find the widgets of a Panel layout by their labels."""

import html

import panel as pn


def visible(layout):
    if layout.visible:
        yield layout
        for child in layout if isinstance(layout, pn.layout.ListLike) else ():
            yield from visible(child)


def labels(layout):
    return [each.label for each in visible(layout) if isinstance(each, pn.widgets.WidgetBase)]


def widget(layout, label):
    """The first that is on show and whose label starts so."""
    return next(each for each in visible(layout) if getattr(each, "label", "").startswith(label))


def reasons(layout):
    """Why the text boxes on show were refused."""
    return [html.unescape(each.object) for each in visible(layout) if "reason" in each.css_classes]
