"""Works out a recipe from a grid, or a doubt where it cannot. All guessing about a layout lives here."""
