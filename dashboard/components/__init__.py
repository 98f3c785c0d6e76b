"""Panel widgets, Bokeh figures and HTML in the look of the page. The served page and the handout share them."""
