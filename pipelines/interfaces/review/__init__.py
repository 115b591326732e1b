"""The review page: a local view of `check` and the recipes. All that it saves is ordinary files in the portfolio."""
