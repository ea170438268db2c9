from docutils import nodes
from sphinx.addnodes import pending_xref

import sm_whitenoise

project = "sm-whitenoise"
release = sm_whitenoise.__version__
copyright = "the sm-whitenoise developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_title = "sm-whitenoise"
html_show_sourcelink = False
html_sidebars = {"**": ["contents.html"]}
html_theme_options = {"navbar_center": [], "secondary_sidebar_items": {"generated/*": ["page-toc"]}}


def link_public_names(app, doctree):
    """Link code such as `correlogram(fit)` to the reference, so that pages stay plain Markdown."""
    for literal in list(doctree.findall(nodes.literal)):
        name = literal.astext().partition("(")[0]
        linked = isinstance(literal.parent, pending_xref | nodes.reference | nodes.title)
        if name in sm_whitenoise.__all__ and not linked:
            target = f"sm_whitenoise.{name}"
            link = pending_xref(refdomain="py", reftype="obj", reftarget=target, refwarn=True)
            literal.replace_self(link)
            link += literal


def hide_constructors(app, what, name, obj, options, signature, returns):
    """Only the tests build results, whose constructors take private fields."""
    if what == "class" and obj.__module__.startswith("sm_whitenoise.results."):
        return "", None
    return None


def setup(app):
    app.connect("doctree-read", link_public_names)
    app.connect("autodoc-process-signature", hide_constructors, priority=400)
