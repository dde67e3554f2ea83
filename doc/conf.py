"""Sphinx settings, for building the manual outside ns-3's model library."""

from pathlib import Path

project = "dsvd"
author = "The dsvd project"
release = (Path(__file__).parent.parent / "VERSION").read_text().strip()
root_doc = "dsvd"
highlight_language = "none"
html_show_copyright = False
html_theme_options = {"page_width": "1200px"}
