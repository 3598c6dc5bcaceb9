"""Plan distancing and testing so that intensive care stays under its cap."""
