"""Runs what Penstock generates on open-source Spark. src/spark/worker.ts starts it."""
