"""Data structures whose bounds rest on invariants and contracts, and the code that uses them."""

from . import contracts, cursors, hooks, lists, pools, states, trees, unions, vectors
from .drivers import drive

# Importing a module registers its recipes.
__all__ = ["contracts", "cursors", "drive", "hooks", "lists", "pools", "states", "trees", "unions"]
__all__ += ["vectors"]
