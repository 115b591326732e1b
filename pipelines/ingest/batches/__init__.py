"""The purchases in batches of whole sites, with what each batch carries through the stages."""
