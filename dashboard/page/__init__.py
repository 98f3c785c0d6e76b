"""What follows the state of one visitor: the loop from inputs to a refresh, and the parts around the tabs."""
