"""Countries and pathogens that come with the package, and the scenarios made from them."""
