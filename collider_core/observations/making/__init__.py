"""Making a survey's table: CAMB's sources, projected on a flat sky and summed over triangles of multipoles."""
