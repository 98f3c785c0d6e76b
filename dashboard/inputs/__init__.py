"""What changes the state: the actions of the controls, links and the tour."""
