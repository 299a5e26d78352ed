"""Forwards to :mod:`netrecon._support.sources`, for chapters that import from here."""

from netrecon._support.sources import data_path

__all__ = ["data_path"]
