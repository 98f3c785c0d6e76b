"""What each plot shows, as plain data. Nothing here imports Panel, so worker processes stay light."""
