"""Sphinx configuration of the API reference."""

project = "sage_redct"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
default_role = "math"
highlight_language = "none"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
autodoc_class_signature = "separated"
autodoc_default_options = {"exclude-members": "Element, __init__, __new__"}
