"""The model: theories, operators, momenta, errors and checked input. It imports no other layer."""
