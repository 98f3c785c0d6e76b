"""The methods: `linear`, `lattice` and `series`. They read the model."""
