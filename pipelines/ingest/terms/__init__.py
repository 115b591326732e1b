"""The fuels, units and money that a text names, whatever the portfolio. `lexicon` adds the user's own words."""
