"""One module for each tab. Its view lays out the plots that `dashboard.catalogue` lists for it."""
