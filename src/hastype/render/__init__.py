"""Turns problems and rules into text."""
