from sm_whitenoise import __version__ as release  # noqa: F401

project = "sm-whitenoise"
copyright = "the sm-whitenoise developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
exclude_patterns = ["_build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 2
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": True}
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_title = "sm-whitenoise"
html_theme_options = {"header_links_before_dropdown": 4}
