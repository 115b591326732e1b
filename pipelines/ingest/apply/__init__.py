"""Makes records of a grid and a recipe. It decides nothing about a layout, and knows no header's words."""
