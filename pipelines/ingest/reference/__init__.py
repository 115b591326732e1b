"""What all sites share: the small tables beside the purchases, and the factors."""
