"""What the plots are made of: their description, their words, and the computations that several share."""
