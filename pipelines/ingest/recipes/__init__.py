"""Recipes: plain data that says where each field of a file's records stands."""
