"""The best changes to a plant that has exchangers already."""
