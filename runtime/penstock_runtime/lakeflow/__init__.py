"""A stand-in for Lakeflow's engine: it runs the files that would be deployed. update.py is its heart."""
