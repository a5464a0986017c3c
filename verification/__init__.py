"""Checks that take too long for the test suite, each run by its own target of the Makefile."""
