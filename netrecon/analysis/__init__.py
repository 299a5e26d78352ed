"""What is done with rebuilt networks: ensembles, ranges, scores, fits and stress tests."""
