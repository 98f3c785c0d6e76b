"""The page as HTML, drawn afresh from the state for every frame."""
