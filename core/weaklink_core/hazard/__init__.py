"""From equivalent stress over a region to the failure probability of the part."""
