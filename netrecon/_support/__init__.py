"""Helpers that know nothing of banks: amounts, labels, markup, messages, files and compiling."""
