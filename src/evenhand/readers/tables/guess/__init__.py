"""Propose a plan from headers and cells. The options come before any guess."""
